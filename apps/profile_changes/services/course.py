"""The course of a change of profile: what it waits for, and its assignment (Gas Code 4.3.2)."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from apps.core.rules import calendar, gasdays
from apps.core.services.parameters import Parameters
from apps.points.models import Case, ReadingType, State
from apps.points.rules import deadlines
from apps.points.rules.indexes import Index
from apps.points.services import announcing, readings, sites, slots
from apps.points.services.desk import Desk
from apps.points.services.history import History
from apps.profile_changes import parameters, rules
from apps.profile_changes.services import messages

# A GRD and a supplier may each have a change under way, so each side has its process.
DECLARED, REQUESTED = "profile_by_grd", "profile_request"


def is_accelerated(case: Case) -> bool:
    return case.variant == messages.ACCELERATED


def timetable_of(case: Case, known: Parameters) -> rules.Timetable:
    return rules.timetable(
        case.opened_on,
        by_grd=case.process == DECLARED,
        accelerated=is_accelerated(case),
        answer_day=known.get(parameters.ANSWER_DAY, case.opened_on),
        contest_day=known.get(parameters.LATE_CONTEST_DAY, case.opened_on),
    )


def is_assigned(case: Case) -> bool:
    return bool(case.particulars.get("assigned"))


def supplier_now(work: Desk, case: Case, history: History) -> str:
    """The point may have changed hands since the case began."""
    return history.site.supplier_on(work.today) or case.supplier_id


def wait(work: Desk, case: Case, state: str) -> None:
    """Says what the case waits for in that state, and when the portal looks at it again."""
    dates, grd = timetable_of(case, work.parameters), case.network_id
    last = gasdays.start_of(dates.counts_from)
    if state in (State.REQUESTED, State.CONTESTED):
        case.move(
            state, "The GRD decides.", waiting_for=grd, due_on=dates.decision, wakes_at=max(work.at, last)
        )
    elif is_assigned(case):
        step = "The calculations use the new profile."
        case.move(State.ASSIGNED, step, due_on=dates.counts_from, wakes_at=max(work.at, last))
    elif state == State.DECLARED and dates.contest and not is_accelerated(case):
        step, ends = "The supplier may contest.", max(work.at, deadlines.end_of(dates.contest))
        case.move(state, step, waiting_for=case.supplier_id, due_on=dates.contest, wakes_at=ends)
    else:
        looks = [gasdays.start_of(day) for day in (_assigns_from(dates), dates.assignment)]
        wakes_at = next((each for each in looks if each > work.at), max(work.at, last))
        step = "The GRD has the meter read, and assigns the profile."
        case.move(state, step, waiting_for=grd, due_on=dates.assignment, wakes_at=wakes_at)


def _assigns_from(dates: rules.Timetable) -> date:
    """The portal assigns by itself once the time for the reading is over."""
    return dates.readings[1] + calendar.DAY


def _reading(history: History, dates: rules.Timetable) -> Index | None:
    first, last = dates.readings
    return next(
        (each for each in reversed(history.up_to(last)) if each.day >= first and not each.extrapolated), None
    )


def try_assigning(work: Desk, case: Case) -> None:
    """Where nothing but the reading was awaited, and it has come."""
    dates = timetable_of(case, work.parameters)
    ready = case.state == State.ACCEPTED or (case.state == State.DECLARED and is_accelerated(case))
    if ready and _assigns_from(dates) <= work.today <= dates.assignment:
        history = History(sites.of(case.point_id), work.climate)
        if index := _reading(history, dates):
            assign(
                work, case, history, {"day": index.day, "litres": index.litres, "unit": slots.CUBIC_METRES}
            )


def assign(work: Desk, case: Case, history: History, given: Mapping[str, Any]) -> None:
    """The profile changes whatever becomes of the index."""
    site, profile, to = history.site, case.particulars["profile"], supplier_now(work, case, history)
    entry = readings.entry_of(work, site, {**given, "type": ReadingType.PROFILE}, case)
    taken = readings.enter(work, history, entry, incidental=True)
    if not is_assigned(case):
        site.set_profile(profile, case.effective_on, work.revision)
    if taken and (index := history.on(entry.date)):
        announcing.send_index(work, history, index, ReadingType.PROFILE, to, case)
    values = {
        **given,
        **site.identity,
        "profile": profile,
        "cap": announcing.forecast(work, history, entry.date, profile).wh or given.get("cap"),
        "installed_w": site.terms.installed_w,
    }
    text = f"The profile {profile} is assigned, and counts from {case.day}."
    work.send(messages.ASSIGNMENT, case, values, to=to, text=text)
    case.particulars |= {"assigned": True, "assigned_with": [entry.date.isoformat(), entry.litres]}
    wait(work, case, State.CONTESTED if case.state == State.CONTESTED else State.ASSIGNED)


def wake(work: Desk, case: Case) -> None:
    if work.at >= gasdays.start_of(case.effective_on):
        if is_assigned(case):
            work.log(
                case, f"The calculations use {case.particulars['profile']} from now on.", case.supplier_id
            )
            case.move(State.DONE)
        else:
            work.log(
                case,
                "No profile was assigned in time, so the change lapses (Gas Code 4.3.2).",
                case.supplier_id,
            )
            case.lapse()
        return
    if case.state == State.DECLARED and not is_accelerated(case):
        work.log(
            case, "The time for a contestation has passed without one (Gas Code 4.3.2.1).", case.supplier_id
        )
        case.state = State.ACCEPTED
    wait(work, case, case.state)
    try_assigning(work, case)
