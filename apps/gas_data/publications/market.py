"""What is open to everyone: the suppliers, the standard profiles and the calendar."""

from collections.abc import Iterator
from datetime import date, datetime

from django.utils.translation import gettext_lazy as _

from apps.clearing import parameters as clearing
from apps.clearing.rules.stages import STAGES
from apps.core.rules import calendar, gasdays, quarters
from apps.core.services.parameters import Parameters
from apps.gas_data import parameters
from apps.gas_data.publications import common
from apps.metering.models import Network
from apps.profiling.models import ProfileRow
from apps.profiling.rules import keys
from apps.quantity_splits import parameters as forms
from apps.quantity_splits.models import SupplierList
from apps.transparency import declare

CALENDAR_MONTHS = 13
DAY_TYPES = {
    "workday_summer": _("Working day in summer"),
    "saturday_summer": _("Saturday in summer"),
    "sunday_summer": _("Sunday in summer"),
    "workday_winter": _("Working day in winter"),
    "saturday_winter": _("Saturday in winter"),
    "sunday_winter": _("Sunday in winter"),
}


def supplier_lists(at: datetime) -> Iterator[declare.Edition]:
    """A list may be replaced until the deadline for the final one (3.2.8.1)."""
    known = Parameters()
    for listed in SupplierList.objects.current().order_by("month"):
        rows = [
            (f"{listed.month:%Y-%m}", supplier, listed.names.get(supplier), status)
            for status in ("primary", "secondary")
            for supplier in sorted(getattr(listed, status))
        ]
        closes = common.working_day(known, forms.FINAL_DEADLINE, calendar.add_months(listed.month, -1))
        due = common.before_the_month(known, listed.month)
        yield declare.Edition(listed.month, rows, listed.id, final=at >= closes, due=due)


common.public(
    slug="gas-suppliers",
    title=_("Gas suppliers"),
    meaning=_(
        "Who supplies gas in the distribution zone each month: primary suppliers bring it in and answer for "
        "its balance, and secondary suppliers buy theirs inside the zone."
    ),
    span=declare.Span.MONTH,
    columns=(
        declare.text("month", _("Month")),
        declare.text("id", _("Identifier")),
        declare.text("name", _("Name")),
        declare.words(
            "status", _("Status"), {"primary": _("primary supplier"), "secondary": _("secondary supplier")}
        ),
    ),
    editions=supplier_lists,
    deadline=common.in_force(common.before_the_month),
    schedule=common.BY_J9,
)


def _matrix_rows() -> Iterator[tuple[object, ...]]:
    def order(row: ProfileRow) -> tuple[object, ...]:
        position = keys.DAY_TYPES.index(row.row) if row.row in keys.DAY_TYPES else float(row.row)
        return row.profile, -row.valid_from.toordinal(), position

    for row in sorted(ProfileRow.objects.current(), key=order):
        hours = (common.exact(getattr(row, hour), keys.KEY_PLACES) for hour in keys.HOURS)
        yield row.profile, row.valid_from, row.row, *hours


common.public(
    slug="gas-standard-profiles",
    title=_("Standard gas profiles"),
    meaning=_(
        "The keys that spread a meter reading over hours, for each profile by the day's temperature in °C or "
        "by its type; h01 is the hour from 06:00."
    ),
    source="Gas Code 4.2",
    columns=(
        declare.text("profile", _("Profile")),
        declare.day("valid_from", _("Valid from")),
        declare.words("row", _("Temperature or day"), DAY_TYPES),
        *(declare.number(hour, hour) for hour in keys.HOURS),
    ),
    editions=lambda at: [declare.Edition(None, _matrix_rows, declare.stamp(ProfileRow.objects.all()))],
    schedule=_("Whenever a matrix changes"),
)


def _deadlines_in(month: date, known: Parameters) -> Iterator[tuple[datetime, str, str, str, str]]:
    """Each with its delivery month, its stage, who acts, and the task."""
    coming = f"{calendar.add_months(month, 1):%Y-%m}"
    for day, who, task in (
        (forms.FIRST_DEADLINE, "grt", "first_list"),
        (forms.FIRST_DEADLINE, "suppliers", "first_forms"),
        (forms.FINAL_DEADLINE, "grt", "final_list"),
        (forms.FINAL_DEADLINE, "suppliers", "final_forms"),
        (parameters.MONTHLY_DAY, "clearing", "publication"),
    ):
        yield common.working_day(known, day, month), coming, "M-1", who, task
    for stage in STAGES:
        delivery = f"{calendar.add_months(month, -stage):%Y-%m}"
        for days, who, task in (
            (clearing.GRT_DEADLINES, "grt", "zone_data"),
            (clearing.GRD_DEADLINES, "grd", "curves"),
            (clearing.CLEARING_DEADLINES, "clearing", "results"),
        ):
            yield (
                common.working_day(known, days[stage != STAGES[0]], month),
                delivery,
                f"M+{stage}",
                who,
                task,
            )
    last = calendar.working_days(month, calendar.add_months(month, 1))[-1]
    yield quarters.midnight(last), f"{calendar.add_months(month, 2):%Y-%m}", "M-2", "suppliers", "switches"


def deadlines(at: datetime) -> Iterator[declare.Edition]:
    if Network.objects.current().exists():
        known, now = Parameters(), gasdays.day_of(at)
        months = (calendar.add_months(now, offset) for offset in range(CALENDAR_MONTHS))
        yield declare.Edition(None, sorted(row for month in months for row in _deadlines_in(month, known)))


common.public(
    slug="gas-deadlines",
    title=_("Calendar of gas deadlines"),
    meaning=_(
        "Who owes what by when, in this month and the next twelve, counted in Luxembourg's working days."
    ),
    source="Gas Code 3.2.8, 5.2",
    columns=(
        declare.instant("due_at", _("Deadline")),
        declare.text("month", _("Delivery month")),
        declare.text("stage", _("Stage")),
        declare.words(
            "who", _("Who"), {"grt": "GRT", "grd": "GRD", "clearing": "Clearing", "suppliers": _("Suppliers")}
        ),
        declare.words(
            "task",
            _("Task"),
            {
                "first_list": _("First list of suppliers"),
                "first_forms": _("First sales and purchase forms"),
                "final_list": _("Final list of suppliers"),
                "final_forms": _("Final sales and purchase forms"),
                "publication": _("Publication of the month's suppliers"),
                "zone_data": _("Network curves, nominations, imbalances and prices"),
                "curves": _("Suppliers' and injection curves"),
                "results": _("Adjustment amounts and penalties"),
                "switches": _("Requests to switch supplier"),
            },
        ),
    ),
    editions=deadlines,
    schedule=_("Each month, and whenever a deadline changes"),
)
