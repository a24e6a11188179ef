"""What operator and provider follow: an activation's timeline, and a contract's use of its limits."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from apps.core.rules import quarters
from apps.core.rules.words import term
from apps.reserve.models import Activation, Reason, Stage
from apps.reserve.rules import units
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


def usage(terms: Terms, at: datetime) -> dict[str, float | None]:
    """Activations and hours, used and allowed, in the contract's winter that is nearest to that time."""
    contract = terms.contract
    winter = min(
        max(units.coming_winter(quarters.day_of(at)), contract.first_winter),
        contract.first_winter + contract.winters - 1,
    )
    limits = terms.limits(units.winter_days(winter)[0])
    counted = [each for each in terms.deliveries() if each.reason != Reason.PROVIDER_TEST]
    own = [each for each in counted if each.winter == winter]
    return {
        "winter": winter,
        "activations": len(own if limits.counted_by_winter else counted),
        "most_activations": limits.count,
        "hours": sum((each.length for each in own), timedelta(0)) / HOUR,
        "most_hours": None if limits.winter_time is None else limits.winter_time / HOUR,
    }
