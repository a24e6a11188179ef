"""What operator and provider follow: an activation's timeline, and a contract's limits and prices."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from apps.core.rules import calendar, quarters
from apps.core.rules.errors import PortalError
from apps.core.rules.words import term
from apps.reserve.models import Activation, Stage, WeekPrice
from apps.reserve.rules import fuel, units
from apps.reserve.rules.timeline import HOUR
from apps.reserve.services.terms import Terms

DONE, NOW, AHEAD = "done", "now", "ahead"


@dataclass(frozen=True)
class Phase:
    name: str
    start: datetime
    end: datetime | None
    progress: str


def phases(terms: Terms, own: Activation, at: datetime) -> list[Phase]:
    """A decision that is still to come stands at its deadline."""
    ramp, is_verified = own.start - terms.ramp, own.state in (Stage.CONFIRMED, Stage.ENDED)
    notified = own.notified_at or terms.notify_by(own.start)

    def span(name: str, start: datetime, end: datetime, is_on: bool) -> Phase:
        return Phase(name, start, end, AHEAD if not is_on or at < start else NOW if at < end else DONE)

    return [
        Phase(term("Notification"), notified, None, DONE if own.notified_at else AHEAD),
        span(term("Warm-up"), notified, ramp, own.notified_at is not None),
        Phase(term("Verification"), ramp, None, DONE if is_verified else AHEAD),
        span(term("Ramp"), ramp, own.start, is_verified),
        span(term("Delivery"), own.start, own.end, is_verified),
    ]


@dataclass(frozen=True)
class Week:
    """A plant's indicative EUR/MWh in cents: by its contract, and as its provider sent them."""

    monday: date
    formula: int | None
    incremental: int | None
    decremental: int | None


def weeks(terms: Terms, at: datetime) -> list[Week]:
    """The latest first: next week if the contract runs then, and each that has prices (Annex 3)."""
    sent = {each.week: each for each in terms.book.rows(WeekPrice, unit=terms.contract.unit)}

    def is_covered(monday: date) -> bool:
        return any(terms.contract.covers(units.winter_of(monday + calendar.DAY * days)) for days in (0, 6))

    def week(monday: date) -> Week:
        formula, own = week_ahead_cents(terms, monday), sent.get(monday)
        if own is None:
            return Week(monday, formula, None, None)
        return Week(monday, formula, own.incremental_cents, own.decremental_cents)

    return [week(each) for each in sorted({next_monday(at), *sent}, reverse=True) if is_covered(each)]


def next_monday(at: datetime) -> date:
    today = quarters.day_of(at)
    return today + calendar.DAY * (7 - today.weekday())


def week_ahead_cents(terms: Terms, monday: date) -> int | None:
    """None until that week's indices are loaded."""
    try:
        return terms.prices(monday, fuel.week_ahead).variable
    except PortalError:
        return None


def usage(terms: Terms, at: datetime) -> dict[str, float | None]:
    """Activations and hours, used and allowed, in the contract's winter that is nearest to that time."""
    contract = terms.contract
    winter = min(
        max(units.coming_winter(quarters.day_of(at)), contract.first_winter),
        contract.first_winter + contract.winters - 1,
    )
    limits = terms.limits(units.winter_days(winter)[0])
    own = terms.counted(winter)
    return {
        "winter": winter,
        "activations": len(own if limits.counted_by_winter else terms.counted()),
        "most_activations": limits.count,
        "hours": sum((each.length for each in own), timedelta(0)) / HOUR,
        "most_hours": None if limits.winter_time is None else limits.winter_time / HOUR,
    }
