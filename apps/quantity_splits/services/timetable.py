"""When a month's forms are due (Gas Code 3.2.8.1, 3.4.4)."""

from dataclasses import dataclass
from datetime import date, datetime

from apps.core.rules import calendar, gasdays
from apps.core.rules.gasdays import GasMonth
from apps.core.services.parameters import Parameters
from apps.quantity_splits import parameters


@dataclass(frozen=True)
class Timetable:
    first: date
    final: date
    closes: datetime

    def next_after(self, at: datetime) -> datetime:
        due = (gasdays.start_of(self.first), gasdays.start_of(self.final))
        return next((each for each in due if at <= each), due[1])


def of(month: GasMonth, values: Parameters) -> Timetable:
    before = month.plus(-1).first
    first, final = (
        calendar.working_day(before, values.get(each, before))
        for each in (parameters.FIRST_DEADLINE, parameters.FINAL_DEADLINE)
    )
    return Timetable(first, final, gasdays.start_of(month.first))
