"""The lists of a winter's operation and settlement."""

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.views.lists import SentenceColumn, TimeColumn
from apps.reserve import models
from apps.reserve.files import operation
from apps.reserve.views.labels import BRP, LABELS
from apps.reserve.views.lists.making import (
    CodeColumn,
    ReserveList,
    StateColumn,
    columns_of,
    euros,
    list_page,
    megawatts,
    name,
)
from apps.reserve.views.steps.activations import DECLARE
from apps.runs.models import State


def _period() -> dict[str, tables.Column]:
    return {each: TimeColumn(LABELS[each]) for each in ("start", "end")}


def _every_version(page: ReserveList, actor: Actor) -> QuerySet:
    rows = models.ContractMonth.objects.visible_to(actor)
    return rows.filter(run__state=State.PUBLISHED).defer("available_w")


PAGES = {
    "nominations": list_page(
        models.Nomination,
        columns_of(
            operation.NOMINATIONS, "unit", "start", "pmax_mw", "programme_mw", "eur_per_mwh", "reason"
        ),
        order=["-start", "unit"],
        filters=["unit", "start"],
        title=_("SGR nominations"),
        when_empty=_("A plant is nominated on its contract's page, or by file."),
    ),
    "outages": list_page(
        models.Outage,
        {
            "outage": name(_("Outage"), link=True),
            "contract": name(LABELS["contract"]),
            "party": name(LABELS["party"], "party_id"),
            "reason": tables.Column(LABELS["reason"]),
            **_period(),
            "mw": megawatts(LABELS["mw"], "w"),
            "state": StateColumn(_("State")),
        },
        order=["-start"],
        filters=["contract", "state"],
        title=_("Coordinated outages"),
        when_empty=_("A provider asks for an outage on its contract's page."),
    ),
    "triggers": list_page(
        models.Trigger,
        {
            "trigger": name(_("Trigger"), link=True),
            "kind": CodeColumn(LABELS["kind"]),
            **_period(),
            "peak_mw": megawatts(_("Highest need, MW"), "peak_w", orderable=False),
            "analysis": SentenceColumn(_("Analysis")),
        },
        order=["-start"],
        filters=["kind", "start"],
        title=_("Triggers"),
        lead=_("The periods that the reserve has to cover."),
        when_empty=_(
            "A trigger appears here when the day-ahead market falls short, or when you declare one."
        ),
        new=[DECLARE],
    ),
    "activations": list_page(
        models.Activation,
        {
            "activation": name(_("Activation"), link=True),
            "contract": name(LABELS["contract"]),
            "party": name(LABELS["party"], "party_id"),
            "reason": CodeColumn(_("Cause")),
            **_period(),
            "set_point_mw": megawatts(_("First set point, MW"), "set_point_w"),
            "state": StateColumn(_("State")),
        },
        order=["-start"],
        filters=["contract", "reason", "state", "start"],
        title=_("Activations"),
        when_empty=_("An activation appears here once it is notified."),
    ),
    "statements": list_page(
        models.ContractMonth,
        {
            "month": tables.DateColumn("Y-m", verbose_name=_("Month"), linkify=True),
            "contract": name(LABELS["contract"]),
            "party": name(LABELS["party"]),
            "penalties_eur": euros(_("Penalties, EUR"), "penalties_cents"),
            "amount_eur": euros(_("Amount, EUR"), "amount_cents"),
            "due_eur": euros(_("To be paid, EUR"), "due_cents", orderable=False),
            "run": tables.Column(_("Run"), accessor="run_id"),
        },
        order=["-month", "contract", "-run"],
        filters=["contract", "party"],
        title=_("Reserve statements"),
        lead=_(
            "Every version of each month. A correction is paid as its difference from the version before."
        ),
        when_empty=_("A statement appears here once its month's run is published."),
        rows=_every_version,
    ),
    "corrections": list_page(
        models.Correction,
        {
            "start": TimeColumn(LABELS["start"]),
            "meter": name(LABELS["meter"]),
            "party": name(BRP),
            "measured_mw": megawatts(_("Measured, MW"), "measured_w"),
            "counted_mw": megawatts(_("Counted, MW"), "counted_w"),
            "balance_mwh": megawatts(_("Change of the balance, MWh"), "balance_wh"),
        },
        order=["-start", "meter"],
        filters=["meter", "party", "start"],
        title=_("Perimeter corrections"),
        lead=_(
            "What a reserve plant injects is taken out of its perimeter. A transmission point that is shed "
            "counts with its nomination."
        ),
        when_empty=_(
            "Corrections appear here once a month is settled in which the reserve touched a perimeter."
        ),
    ),
    "purchases": list_page(
        models.Purchase,
        {
            "start": TimeColumn(LABELS["start"]),
            "exchange": name(LABELS["exchange"]),
            "party": name(_("Buyer")),
            "mw": megawatts(LABELS["mw"], "w"),
            "eur_per_mwh": euros(LABELS["eur_per_mwh"], "price_cents"),
            "amount_eur": euros(_("Amount, EUR"), "amount_cents"),
        },
        order=["-start", "exchange", "party"],
        filters=["exchange", "party", "start"],
        title=_("Purchases of reserve"),
        lead=_(
            "After an economic trigger, unserved orders share the reserve at their exchange's maximum price."
        ),
        when_empty=_("Purchases appear here once a month with an economic trigger is settled."),
    ),
}
