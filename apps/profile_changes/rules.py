"""The four timetables of a change of profile (Gas Code 4.3.2)."""

from dataclasses import dataclass
from datetime import date

from apps.core.rules.calendar import add_months
from apps.points.rules.deadlines import day_in, last_day


@dataclass(frozen=True)
class Timetable:
    """Each date but `counts_from` is the last day for its step."""

    contest: date | None
    decision: date
    readings: tuple[date, date]  # the first and last day on which the index may be read
    assignment: date
    counts_from: date


def timetable(
    opened_on: date, *, by_grd: bool, accelerated: bool, answer_day: int, contest_day: int
) -> Timetable:
    month, following = add_months(opened_on, 0), add_months(opened_on, 1)
    answer = day_in(following, answer_day)
    decision = last_day(following) if by_grd else answer
    if accelerated:
        return Timetable(
            contest=day_in(following, contest_day) if by_grd else None,
            decision=decision,
            readings=(month, last_day(month)),
            assignment=answer if by_grd else last_day(following),
            counts_from=add_months(month, 2),
        )
    return Timetable(
        contest=answer if by_grd else None,
        decision=decision,
        readings=(opened_on, last_day(following)),
        assignment=last_day(add_months(month, 2)),
        counts_from=add_months(month, 3),
    )


def too_soon(today: date, last: date | None, gap_days: int) -> bool:
    return last is not None and (today - last).days < gap_days
