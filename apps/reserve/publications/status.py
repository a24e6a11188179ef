"""Triggers, activations and tests as they go, and the feed that tells of each step (Reserve Rules 7.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext_lazy as _

from apps.reserve import models
from apps.reserve.models import Activation, Reason, Step, Trigger
from apps.reserve.publications.common import TOPIC, mega, mw
from apps.reserve.rules import timeline, units
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.transparency import declare
from apps.transparency.declare import Edition

PHASES = {
    "detected": _("need detected"),
    "cancelled": _("cancelled"),
    "ended": _("ended"),
    "accepted": _("planned"),
    "notified": _("warming up"),
    "confirmed": _("confirmed"),
    "ramp": _("ramping"),
    "delivery": _("delivering"),
}
CAUSE = declare.words("cause", _("Cause"), dict(Reason.choices))
PHASE = declare.words("state", _("State"), PHASES)


@dataclass(frozen=True)
class Announced:
    activation: Activation
    phase: str
    peak_w: int

    def row(self) -> tuple[datetime, datetime, str, str]:
        own = self.activation
        return own.start, own.end, own.reason, self.phase


def _announced(at: datetime) -> Iterator[Announced]:
    """Each activation that the market knows of, the latest first. History that was loaded has no steps."""
    told = Step.objects.filter(at__lte=at, step__in=PHASES).exclude(news="")
    book, phases = Book(), dict(told.values_list("activation", "step"))
    for own in sorted(book.activations, key=lambda each: each.start, reverse=True):
        is_over = own.end <= at and own.state not in models.OPEN
        if own.activation in phases or (own.notified_at and is_over):
            peak_w = int(Terms.named(book, own.contract).set_points(own).max())
            yield Announced(own, own.state if is_over else phases[own.activation], peak_w)


def _status(at: datetime) -> Iterator[Edition]:
    known = [each for each in _announced(at) if each.activation.reason not in timeline.TESTS]
    rows: list[tuple] = [
        (*each.row(), None, mega(each.peak_w)) for each in known if not each.activation.trigger
    ]
    for trigger in Trigger.objects.current().filter(detected_at__lte=at):
        own = [each for each in known if each.activation.trigger == trigger.trigger]
        idle = "cancelled" if not trigger.peak_w else "detected" if at < trigger.end else "ended"
        phase = max((each.phase for each in own), key=list(PHASES).index, default=idle)
        called = sum(each.peak_w for each in own if each.phase != "cancelled")
        rows.append((trigger.start, trigger.end, trigger.kind, phase, mega(trigger.peak_w), mega(called)))
    yield Edition(None, sorted(rows, key=lambda row: row[:3], reverse=True))


def _news(at: datetime) -> Iterator[declare.News]:
    told = set()
    for own in Trigger.objects.select_related("added").order_by("id"):
        title = (
            "Economic trigger of the strategic reserve"
            if own.kind == Reason.ECONOMIC
            else "Technical trigger of the strategic reserve"
        )
        start, end = units.clock(own.start), units.clock(own.end)
        text = (
            f"Up to {units.mw(own.peak_w)} MW are needed from {start} to {end}."
            if own.peak_w
            else f"The reserve is no longer needed from {start} to {end}."
        )
        if own.trigger in told:
            yield declare.News(
                f"trigger-{own.trigger}-{own.id}",
                "Revised need for the strategic reserve",
                text,
                own.added.at,
            )
        else:
            yield declare.News(f"trigger-{own.trigger}", title, text, own.detected_at)
        told.add(own.trigger)
    for step in Step.objects.exclude(news=""):
        yield declare.News(
            f"step-{step.id}", f"Activation {step.activation} of the strategic reserve", step.news, step.at
        )


STATUS = declare.Publication(
    slug="reserve-status",
    topic=TOPIC,
    title=_("State of the strategic reserve"),
    meaning=_("Each period for which the reserve is needed, and how far its activation has come."),
    source="Reserve Rules 7.1",
    columns=(
        *declare.INTERVAL,
        CAUSE,
        PHASE,
        mw("need_mw", _("Highest need")),
        mw("called_mw", _("Called")),
    ),
    editions=_status,
    news=_news,
    schedule=_("At each trigger and each step"),
)


def _tests(at: datetime) -> Iterator[Edition]:
    tests = [each for each in _announced(at) if each.activation.reason in timeline.TESTS]
    yield Edition(None, [(*each.row(), mega(each.peak_w)) for each in tests])


TESTS = declare.Publication(
    slug="reserve-tests",
    topic=TOPIC,
    title=_("Delivery tests of the strategic reserve"),
    meaning=_("The period and the highest power of each test."),
    source="Reserve Rules 7.1",
    columns=(*declare.INTERVAL, CAUSE, PHASE, mw("mw", _("Power"))),
    editions=_tests,
    schedule=_("A provider's test once accepted, and the operator's once notified"),
)
