"""How late a file is, and which file a task's fine follows (Gas Code 3.4.3, 3.4.4)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from apps.core.rules import calendar, gasdays

PER_EVENT = "P2"  # every other penalty is per working day


def days_late(deadline: date, until: datetime) -> int:
    """The working days whose 06:00 passed before that time, counting the deadline's own."""
    days = calendar.working_days(deadline, calendar.local(until).date() + calendar.DAY)
    return sum(gasdays.start_of(day) < until for day in days)


@dataclass(frozen=True)
class Delay:
    party: str
    file: str
    code: str
    working_days: int

    @property
    def event(self) -> str:
        """What tells this fine from the party's others with its code."""
        return self.file if self.code == PER_EVENT else ""

    def cents(self, rate: int | None) -> int | None:
        return None if rate is None else rate * (1 if self.code == PER_EVENT else self.working_days)


def fined(delays: Iterable[Delay]) -> list[Delay]:
    """Each task is fined once a day, by the latest of its files."""
    latest: dict[tuple[int, str, str], Delay] = {}
    for delay in sorted(delays, key=lambda each: (-each.working_days, each.file)):
        if delay.working_days:
            latest.setdefault((int(delay.code[1:]), delay.party, delay.event), delay)
    return [latest[key] for key in sorted(latest)]
