"""The job `flowbased`: a day's domains, ATCs and, where there are orders, its coupling."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import Role
from apps.core.rules.errors import PortalError
from apps.core.services import facts, notices
from apps.flowbased.jobs import outputs
from apps.flowbased.models import HourResult, OrderResult
from apps.flowbased.rules import hours
from apps.flowbased.services import decoupling, market, overview, published, results, reviews
from apps.flowbased.services.capacity import Capacity
from apps.flowbased.services.inputs import Inputs
from apps.runs.models import Run
from apps.runs.services.options import DayField
from apps.runs.services.registry import Calculation, Job, Order, Progress

MARGINS_FROM = timedelta(days=365)


class DayOptions(forms.Form):
    day = DayField(
        label=_("Day"),
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        help_text=_("the delivery day, like 2016-08-06"),
    )


class CouplingOptions(DayOptions):
    mode = forms.ChoiceField(
        label=_("Mode"),
        choices=[("plain", _("plain")), ("intuitive", _("intuitive"))],
        required=False,
        help_text=_("plain, the default, or intuitive: no power flows from a dearer hub to a cheaper one"),
        error_messages={"invalid_choice": _("The modes are plain and intuitive.")},
    )


def _capacity(run_id: int) -> dict[str, str]:
    """After the auctions of a partial decoupling, the other hubs may couple within the same domains."""
    files = Run.objects.get(id=run_id).outputs.filter(name__in=["domains.csv", "shadow_atc.csv"])
    return dict(files.values_list("name", "blob"))


class DayJob(Job):
    name = published.JOB
    help = "Calculates a day's flow-based domains and ATCs, and couples its markets."
    staff = Role.TSO
    form = CouplingOptions
    review_template = "flowbased/review.html"

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        day, mode = options["day"], options["mode"] or "plain"
        earlier = published.binding().filter(period__gte=day - MARGINS_FROM, period__lt=day)
        arguments = {"mode": mode, "earlier_runs": list(earlier.values_list("id", flat=True))}
        title = f"Flow-based, {day}, intuitive" if mode == "intuitive" else f"Flow-based, {day}"
        return Order(title, day, "", arguments)

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        inputs = Inputs(run.period, run.revision)
        day = Capacity(inputs, run.arguments["earlier_runs"]).day(progress)
        progress(60, "Coupling the markets")
        coupled = market.couple(inputs, day, intuitive=run.arguments["mode"] == "intuitive")
        progress(80, "Calculating the ATCs and indicators")
        found = results.collect(run, inputs, day, coupled)
        return Calculation(
            outputs.files(found), inputs.flags, found.rows(), inputs.sources, inputs.parameters.used
        )

    def publish(self, run: Run, at: datetime) -> None:
        facts.lock()  # against a decoupling or a rejection at this moment
        reviews.check_publishable(run)
        if failed := HourResult.objects.filter(run=run).exclude(faults=[]).first():
            raise PortalError(
                f"The net positions of {hours.name(failed.start)} fail the validation (Flow-Based 11)."
            )
        if published.has_market(run):
            decoupling.require_unchanged(run)
        auction = published.latest(run.period, published.AUCTION_JOB)
        if auction and not (
            published.has_market(run) and _capacity(run.id) == _capacity(auction.arguments["capacity"])
        ):
            raise PortalError(f"The capacity of {run.period} has been auctioned, so its domains are final.")
        audiences = (
            OrderResult.objects.filter(run=run).order_by().values_list("audience", flat=True).distinct()
        )
        notices.notify(
            [party for audience in audiences for party in audience],
            f"The market results of {run.period} are published",
            f"Your orders for {run.period} have been cleared.",
            url=f"{reverse('flowbased-orders')}?day={run.period}",
            at=at,
        )

    def review(self, run: Run) -> dict[str, Any]:
        return overview.of_day(run) | {"reviews": reviews.of(run), "monitors": True}
