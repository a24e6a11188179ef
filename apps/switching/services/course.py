"""The course of a switch: each step from its registration on, and what time does to it (Gas Code 5.2)."""

from datetime import date

from apps.core.models import Role
from apps.core.rules import calendar, gasdays
from apps.core.services.parameters import Parameters
from apps.metering.models import BiogasRight
from apps.metering.rules.points import PointKind
from apps.points.models import UNDECIDED, Case, ReadingType, State
from apps.points.rules import deadlines
from apps.points.services import announcing, readings, sites, slots
from apps.points.services.desk import Desk
from apps.points.services.history import History
from apps.points.services.sites import Site
from apps.switching import parameters
from apps.switching.rules.timetable import Timetable, timetable
from apps.switching.services import messages

PROCESS = "switch"
JOINING, LEAVING = "joining", "leaving"  # the compensation mechanism for biogas (Gas Code 5.4)
_LIMITS = (parameters.ANSWER_DAYS, parameters.OPPOSITION_DAY, parameters.ACCEPTANCE_DAY, parameters.INDEX_DAY)


def timetable_on(day: date, change: date, known: Parameters) -> Timetable:
    return timetable(day, change, *(known.get(each, day) for each in _LIMITS))


def timetable_of(case: Case, known: Parameters) -> Timetable:
    return timetable_on(case.opened_on, case.effective_on, known)


def register(desk: Desk, case: Case, site: Site, dates: Timetable) -> None:
    values = {**site.identity, "day": case.day, "status": slots.YES}
    desk.send(messages.REGISTRATION, case, values, to=case.supplier_id, text="The request is registered.")
    case.former_id = site.supplier_on(dates.change - calendar.DAY)
    if case.former_id:
        text = f"The old supplier is told of the request, and may oppose until {dates.opposition}."
        desk.send(messages.INFORMATION, case, values, to=case.former_id, text=text)
    if case.variant == LEAVING:
        case.overseer = Role.MINISTRY
        text = "The injector asks to leave the compensation mechanism, which the ministry must approve."
        desk.log(case, text, case.supplier_id, *desk.holders(Role.MINISTRY))
    case.move(
        State.REGISTERED,
        "The old supplier may oppose.",
        waiting_for=case.former_id,
        due_on=dates.opposition,
        wakes_at=max(desk.at, deadlines.end_of(dates.opposition)),
    )


def turn_down(desk: Desk, case: Case, meter_number: str, grounds: str) -> None:
    """The rejection of 5.2.2."""
    values = {"idpc": case.idpc, "meter_number": meter_number, "day": case.day, "status": slots.NO}
    text = f"The request is rejected. {grounds}"
    desk.send(messages.REGISTRATION, case, values | {"reason": grounds}, to=case.supplier_id, text=text)
    case.particulars["grounds"] = grounds
    case.move(State.REJECTED)


def reject(desk: Desk, case: Case, site: Site, possible_on: date | None, *suppliers: str | None) -> None:
    """The rejection of 5.2.4."""
    values = {**site.identity, "status": slots.NO, "day": possible_on}
    for supplier in filter(None, suppliers):
        desk.send(messages.DECISION, case, values, to=supplier, text=f"{supplier} is told of the rejection.")
    case.move(State.REJECTED)


def await_acceptance(desk: Desk, case: Case) -> None:
    """Once nobody can oppose any more."""
    dates = timetable_of(case, desk.parameters)
    lapses_at = max(desk.at, gasdays.start_of(dates.change))
    if case.variant == LEAVING and not case.particulars.get("approved"):
        ministry = next(iter(desk.holders(Role.MINISTRY)), None)
        step = "The ministry approves or refuses."
        case.move(State.AT_MINISTRY, step, waiting_for=ministry, due_on=dates.acceptance, wakes_at=lapses_at)
    elif desk.parameters.find(parameters.AUTOMATIC, desk.today, case.network_id):
        desk.log(case, "The GRD has chosen to accept unopposed switches automatically.")
        accept(desk, case, sites.of(case.point_id))
    else:
        step = "The GRD accepts the request."
        case.move(
            State.TO_ACCEPT, step, waiting_for=case.network_id, due_on=dates.acceptance, wakes_at=lapses_at
        )


def accept(desk: Desk, case: Case, site: Site) -> None:
    day = case.effective_on
    leaving = site.supplier_on(day - calendar.DAY)
    values = {**site.identity, "status": slots.YES, "day": day, "installed_w": site.terms.installed_w}
    for supplier in filter(None, dict.fromkeys((case.former_id, leaving))):
        if supplier != case.supplier_id:
            desk.send(
                messages.DECISION, case, values, to=supplier, text=f"{supplier} is told of the acceptance."
            )
    values |= site.description(day)
    if site.is_profiled:
        history = History(site, desk.climate)
        values["cap"] = announcing.forecast(desk, history, desk.today, values["profile"]).wh
    desk.send(messages.DECISION, case, values, to=case.supplier_id, text="The request is accepted.")
    if case.variant == JOINING:
        site.end_supply(day, desk.revision)
        site.amend(desk.revision, kind=PointKind.REGULATED_INJECTION)
    else:
        site.hand_over(case.supplier_id, day, desk.revision)
    if case.variant == LEAVING:
        _end_rights(desk, site, day)
    if site.is_profiled:
        due = timetable_of(case, desk.parameters).last_index
        step = "Both suppliers are sent the last known index."
        case.move(State.ACCEPTED, step, due_on=due, wakes_at=max(desk.at, gasdays.start_of(due)))
    else:
        _await_change(desk, case)


def _end_rights(desk: Desk, site: Site, day: date) -> None:
    rights = BiogasRight.objects.current().filter(point=site.point_id)
    holders = set(rights.filter(valid_from__lt=day).values_list("supplier", flat=True))
    rights.filter(valid_from__gte=day).update(retired=desk.revision)
    for holder in sorted(holders):
        BiogasRight.objects.create(
            point_id=site.point_id, supplier_id=holder, valid_from=day, percent=0, added=desk.revision
        )


def _await_change(desk: Desk, case: Case) -> None:
    wakes_at = max(desk.at, gasdays.start_of(case.effective_on))
    case.move(State.ACCEPTED, "The supply changes at 06:00.", due_on=case.day, wakes_at=wakes_at)


def wake(desk: Desk, case: Case) -> None:
    both = (case.supplier_id, case.former_id)
    if case.state == State.REGISTERED:
        desk.log(case, "The time for an opposition has passed without one (Gas Code 5.2.3).", *both)
        await_acceptance(desk, case)
    elif case.state in UNDECIDED:
        desk.log(case, "The date has come without an acceptance, so the request lapses.", *both)
        case.lapse()
    elif case.state == State.OPPOSED:
        text = "No evidence came in time, so the opposition counts as unfounded (Gas Code 5.2.3)."
        if not case.particulars.get("evidence"):
            desk.log(case, text, case.former_id, *desk.holders(Role.REGULATOR))
        case.move(State.OPPOSED)
    else:
        history = History(sites.of(case.point_id), desk.climate)
        if desk.at < gasdays.start_of(case.effective_on):
            _send_last_index(desk, case, history)
        else:
            _after_change(desk, case, history)


def _send_last_index(desk: Desk, case: Case, history: History) -> None:
    last = next(reversed(history.known(desk.today)), None)
    leaving = history.site.supplier_on(case.effective_on - calendar.DAY)
    if last:
        for supplier in filter(None, (leaving, case.supplier_id)):
            announcing.send_index(desk, history, last, ReadingType.SWITCH, supplier, case)
    announcing.send_cap(desk, history, last.day if last else desk.today, case.supplier_id, case)
    _await_change(desk, case)


def _after_change(desk: Desk, case: Case, history: History) -> None:
    day, dates = case.effective_on, timetable_of(case, desk.parameters)
    if case.state == State.ACCEPTED:
        desk.log(case, f"The supply has changed, at 06:00 on {day}.", case.supplier_id, case.former_id)
    if not history.site.is_profiled:
        case.move(State.DONE)
    elif desk.today >= dates.control:
        if history.on(day):
            readings.control(desk, history, day)
        else:
            _send_index(desk, case, history)
        case.move(State.DONE)
    elif desk.today < dates.extrapolation and not history.on(day) and _lacks_data(desk, history, day):
        step = "The index is extrapolated, once the temperatures are in."
        wakes_at = gasdays.start_of(desk.today + calendar.DAY)
        case.move(State.EFFECTIVE, step, due_on=dates.extrapolation, wakes_at=wakes_at)
    else:
        _send_index(desk, case, history)
        step = "A control reading in the first month corrects the index."
        case.move(State.EFFECTIVE, step, due_on=dates.control, wakes_at=gasdays.start_of(dates.control))


def _lacks_data(desk: Desk, history: History, day: date) -> bool:
    index, substituted = history.estimate(history.indexes, day, desk.today)
    return index is None or substituted


def _send_index(desk: Desk, case: Case, history: History) -> None:
    announced = case.effective_on in history.entries
    index = readings.index_on(desk, history, case.effective_on, ReadingType.SWITCH, case)
    if index and not announced:
        announcing.announce(desk, history, index, ReadingType.SWITCH, case)
