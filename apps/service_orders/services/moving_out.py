"""Takes a point out of service at its supplier's request (Gas Code 6.3.5.2)."""

from datetime import date

from apps.core.rules import calendar, gasdays
from apps.points.models import Case, Quality, ReadingType, State
from apps.points.rules import deadlines
from apps.points.services import announcing, readings, sites
from apps.points.services.desk import Desk
from apps.points.services.history import History
from apps.points.services.letters import REPEATED, Letter
from apps.points.services.sites import Site
from apps.service_orders.services import default_supply, messages, orders


def receive_request(work: Desk, letter: Letter) -> str:
    site, day = letter.find_site(), letter["day"]
    case = letter.new_case(work, orders.MOVE_OUT, site, variant=letter["cause"])
    if letter["litres"] is not None:
        case.particulars["reading"] = {
            "day": (letter["read_on"] or day).isoformat(),
            **{key: letter[key] for key in ("litres", "unit")},
            "quality": letter["quality"] or Quality.CUSTOMER,
        }
    work.log(case, f"{letter.supplier} asks to end its supply on {day}.", case.supplier_id)
    grounds = orders.transport_grounds(work, letter)
    is_own = site is not None and site.supplier_on(day - calendar.DAY) == letter.supplier
    if site is None or not is_own:
        grounds.append("You don't supply this point up to that date (Gas Code 6.3.3.3).")
    elif site.cases(orders.MOVE_OUT).filter(state__in=orders.PENDING).exists():
        grounds.append("Another request is under way for this point (Gas Code 6.3.3.3).")
    elif letter["access_contract"] not in (None, site.details.access_contract):
        case.warnings.append("The access contract is not the one in the register.")
    if grounds:
        summary = _reject(work, case, site if is_own else None, " ".join(grounds))
    else:
        if day < work.today:
            case.warnings.append("The date asked for has passed.")
        orders.await_answer(work, case)
        summary = case.next_step
    case.save()
    return summary


def _reject(work: Desk, case: Case, site: Site | None, grounds: str) -> str:
    values = {**(site.identity if site else {"idpc": case.idpc}), "status": messages.REJECTED}
    text = f"The request is rejected. {grounds}".strip()
    work.send(messages.MOVE_OUT_PROGRESS, case, values, to=case.supplier_id, text=text)
    case.move(State.REJECTED)
    return text


def receive_progress(work: Desk, letter: Letter) -> str:
    own = Case.objects.filter(
        process=orders.MOVE_OUT, idpc=letter["idpc"], network=letter.network, supplier=letter.supplier
    ).filter(opened_at__lte=work.at)
    accepts, case = letter["status"] == messages.ACCEPTED, own.filter(state__in=orders.PENDING).first()
    if case is None:
        last = own.order_by("id").last()
        if last and (last.state != State.REJECTED) == accepts and (not accepts or last.day == letter["day"]):
            return REPEATED
        message = f"{letter.supplier} has no request under way to leave this point (Gas Code 6.3.5.2)."
        raise letter.refusal("idpc", message)
    site = letter.site()
    work.log(case, "The GRD answers the request.")
    if not accepts:
        return _reject(work, case, site, "")
    letter.require("day", "date_status")
    day = case.day = letter["day"]
    if site.supplier_on(day - calendar.DAY) != case.supplier_id:
        raise letter.refusal(
            "day", f"{case.supplier_id} doesn't supply the point up to {day} (Gas Code 6.3.3.4)."
        )
    planned = letter["date_status"] == messages.PLANNED
    text = f"The end of the supply is planned for {day}." if planned else f"The supply ends on {day}."
    work.send(messages.MOVE_OUT_PROGRESS, case, letter.values | site.identity, to=case.supplier_id, text=text)
    if planned:
        orders.await_confirmation(case)
        return text
    if site.supplier_on(day) == case.supplier_id:
        site.end_supply(day, work.revision)
    case.move(State.EFFECTIVE, "The final index is sent.", due_on=day, wakes_at=gasdays.start_of(day))
    if day <= work.today:
        wake(work, case)
    return text


def wake(work: Desk, case: Case) -> None:
    history = History(sites.of(case.point_id), work.climate)
    if case.state == State.EFFECTIVE:
        _send_final_index(work, case, history)
    last_day = orders.window_end(work, case.effective_on)
    if case.variant != messages.MOVING or history.site.supply_on(case.effective_on):
        case.move(State.DONE)
    elif work.today <= last_day:
        step = "A move-in takes over from the same date, or else the default supplier does."
        case.move(State.VACANT, step, due_on=last_day, wakes_at=deadlines.end_of(last_day))
    elif history.site.cases(orders.MOVE_IN).filter(state__in=orders.PENDING).exists():
        case.move(State.VACANT, "A move-in is under way.")
    else:
        default_supply.fall_back(work, case, history)
        case.move(State.DONE)


def _send_final_index(work: Desk, case: Case, history: History) -> None:
    if not history.site.is_profiled:
        return
    if given := case.particulars.get("reading"):
        values = given | {"day": date.fromisoformat(given["day"]), "type": ReadingType.OUT_OF_SERVICE}
        readings.enter(work, history, readings.entry_of(work, history.site, values, case), incidental=True)
    if index := readings.index_on(work, history, case.effective_on, ReadingType.OUT_OF_SERVICE, case):
        announcing.send_index(work, history, index, ReadingType.OUT_OF_SERVICE, case.supplier_id, case)
