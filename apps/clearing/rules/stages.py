"""A month is cleared three times: at M+1, M+3 and M+15 (Gas Code 3.2.1)."""

from dataclasses import dataclass
from datetime import date, datetime

from apps.core.rules import calendar, gasdays
from apps.core.rules.gasdays import GasMonth

STAGES = (1, 3, 15)
NAMES = {1: "provisional", 3: "intermediate", 15: "final"}


@dataclass(frozen=True)
class Stage:
    month: GasMonth
    number: int

    def __str__(self) -> str:
        return f"M+{self.number}"

    @property
    def name(self) -> str:
        return NAMES[self.number]

    @property
    def status(self) -> str:
        return "FV" if self.number == STAGES[-1] else "PV"

    @property
    def held_in(self) -> GasMonth:
        return self.month.plus(self.number)

    @property
    def earlier(self) -> list["Stage"]:
        """The latest first."""
        return [Stage(self.month, number) for number in reversed(STAGES) if number < self.number]

    @property
    def readings_before(self) -> date:
        return calendar.add_months(self.month.first, self.number - 1)

    @property
    def opens(self) -> datetime | None:
        """A file that comes from then on is sent for this stage."""
        return self.earlier[0].closes if self.earlier else None

    @property
    def closes(self) -> datetime:
        return gasdays.start_of(self.held_in.end)
