"""Puts a point into service: a move-in, or a new connection (Gas Code 5.5, 6.3.5.2)."""

import re
from datetime import date
from typing import Any

from apps.core.rules import gasdays
from apps.metering.models import Point, PointDetails
from apps.metering.rules.points import PointKind
from apps.points.models import Case, State
from apps.points.services import announcing, customers, processes, sites, slots
from apps.points.services.desk import Desk
from apps.points.services.history import History
from apps.points.services.letters import REPEATED, Letter
from apps.points.services.sites import Site
from apps.service_orders.services import default_supply, messages, moving_out, orders

_KINDS = {"1": PointKind.REALTIME, "2": PointKind.RECORDED, "3": PointKind.PROFILED}


def receive_request(work: Desk, letter: Letter) -> str:
    site = letter.find_site()
    by_meter = letter["meter_number"] and not letter["idpc"]
    if by_meter and (site := sites.by_meter(letter.network, letter["meter_number"])):
        processes.catch_up(work.at, point=site.point_id)
    case = letter.new_case(work, orders.MOVE_IN, site)
    case.particulars = {
        "reference": f"{letter['sent_on']:%Y%m%d}_{letter['number']}",
        **{
            key: letter[key]
            for key in ("access_contract", "transport_contract", "connection", "meter_number")
        },
    }
    work.log(case, f"{letter.supplier} asks to supply the point from {case.day}.", case.supplier_id)
    grounds = orders.transport_grounds(work, letter)
    if letter["idpc"] and site is None:
        grounds.append("The IDPC is not that of a point on this network (Gas Code 6.3.3.2).")
    if not letter["access_contract"]:
        grounds.append("The number of the access contract is missing (Gas Code 6.3.3.1).")
    if site and site.cases(orders.MOVE_IN).filter(state__in=orders.PENDING).exists():
        grounds.append("Another request is under way for this point (Gas Code 6.3.3.2).")
    if grounds:
        summary = _reject(work, case, messages.REJECTED, " ".join(grounds))
    elif site and site.supply_on(case.effective_on) and not _is_moving_out(site):
        reason = "The point still has a supplier, so it takes a request to switch (Gas Code 5.5)."
        summary = _reject(work, case, messages.STILL_SUPPLIED, reason)
    else:
        case.warnings = _warnings(letter, site)
        if site and (taken_over := _taken_over_on(work, case, site)):
            case.day = taken_over
        orders.await_answer(work, case)
        summary = case.next_step
    case.save()
    customers.new(work, case, letter.values).save()
    return summary


def _is_moving_out(site: Site) -> bool:
    return (
        site.cases(orders.MOVE_OUT)
        .filter(state__in=(*orders.PENDING, State.EFFECTIVE, State.VACANT))
        .exists()
    )


def _warnings(letter: Letter, site: Site | None) -> list[str]:
    found = []
    if site is None:
        found.append("No point of the register is named: give its IDPC, or a new one.")
    elif site.cases(orders.MOVE_OUT).filter(state__in=orders.PENDING).exists():
        found.append("The move-out at this point must be confirmed first.")
    if letter["access_contract"] == slots.NEW_CONTRACT:
        found.append("The access contract is new: check that its signed copy has come.")
    elif site and letter["access_contract"] != site.details.access_contract:
        found.append("The access contract is not the one in the register.")
    return found


def _vacancy(site: Site) -> Case | None:
    return site.cases(orders.MOVE_OUT).filter(state__in=(State.EFFECTIVE, State.VACANT)).first()


def _taken_over_on(work: Desk, case: Case, site: Site) -> date | None:
    """The date of a move-out that this request follows closely enough to start from."""
    vacancy = _vacancy(site)
    if vacancy and site.is_profiled and vacancy.variant == messages.MOVING:
        return vacancy.day if case.opened_on <= orders.window_end(work, vacancy.effective_on) else None
    return None


def _send(work: Desk, case: Case, values: dict[str, Any], text: str) -> str:
    number = work.next_number(messages.MOVE_IN_PROGRESS, case.network_id)
    values |= {"reference": case.particulars["reference"], "number": number}
    work.send(messages.MOVE_IN_PROGRESS, case, values, to=case.supplier_id, text=text)
    return text


def _reject(work: Desk, case: Case, status: str, grounds: str) -> str:
    values = {"idpc": case.idpc, "meter_number": case.particulars["meter_number"], "status": status}
    case.move(State.REJECTED)
    return _send(work, case, values, f"The request is rejected. {grounds}".strip())


def _find(work: Desk, letter: Letter) -> Case | None:
    """By the request's date and number, or else by the point. One that waits comes first."""
    own = Case.objects.filter(
        process=orders.MOVE_IN, network=letter.network, supplier=letter.supplier, opened_at__lte=work.at
    ).order_by("-id")
    candidates = []
    if stated := re.search(r"([0-9]{8})_([0-9]{1,9})", letter["reference"] or ""):
        named = own.filter(particulars__reference=f"{stated[1]}_{int(stated[2])}")
        candidates = list(named.filter(idpc__in=(letter["idpc"], "")) if letter["idpc"] else named)
    if not candidates and letter["idpc"]:
        candidates = list(own.filter(idpc=letter["idpc"]))
    return min(candidates, key=lambda case: case.state not in orders.PENDING, default=None)


def receive_progress(work: Desk, letter: Letter) -> str:
    case, accepts = _find(work, letter), letter["status"] == messages.ACCEPTED
    if case and case.state not in orders.PENDING and (case.state != State.REJECTED) == accepts:
        if accepts and letter["day"] != case.day:
            raise letter.refusal("day", f"The supply has already started, on {case.day} (Gas Code 6.3.5.2).")
        return REPEATED
    if case is None or case.state not in orders.PENDING:
        message = (
            f"{letter.supplier} has no such request under way to put a point into service (Gas Code 6.3.5.2)."
        )
        raise letter.refusal("reference", message)
    work.log(case, "The GRD answers the request.")
    if accepts:
        return _accept(work, letter, case)
    summary = _reject(work, case, letter["status"], "")
    _end_vacancy(work, sites.of(case.point_id) if case.point_id else None)
    return summary


def _accept(work: Desk, letter: Letter, case: Case) -> str:
    letter.require("day", "date_status")
    planned, site = letter["date_status"] == messages.PLANNED, _site(work, letter, case)
    day = case.day = (site and _taken_over_on(work, case, site)) or letter["day"]
    if day != letter["day"]:
        letter.receipt.findings.note(f"The supply starts on {day}, the date of the move-out (Gas Code 5.5).")
    values = letter.values | {"day": day}
    if site:
        _describe(work, letter, site, day)
        history = History(site, work.climate)
        values |= site.description(day)
        if site.is_profiled:
            values["cap"] = letter["cap"] or announcing.forecast(work, history, day).wh
    if planned:
        orders.await_confirmation(case)
        return _send(work, case, values, f"The start of the supply is planned for {day}.")
    if site is None:
        raise letter.refusal(
            "idpc", "A supply can only start at a point that has its IDPC (Gas Code 6.3.3.2)."
        )
    if supplier := site.supplier_on(day):
        raise letter.refusal("day", f"{supplier} still supplies the point on {day} (Gas Code 6.3.3.2).")
    site.hand_over(case.supplier_id, day, work.revision)
    if case.particulars["access_contract"] != slots.NEW_CONTRACT:
        site.amend(work.revision, access_contract=case.particulars["access_contract"])
    summary = _send(work, case, values, f"The supply starts on {day}.")
    _end_vacancy(work, site)
    case.move(State.EFFECTIVE, "The first index is sent.", due_on=day, wakes_at=gasdays.start_of(day))
    if day <= work.today:
        wake(work, case)
    return summary


def _site(work: Desk, letter: Letter, case: Case) -> Site | None:
    """The case's point: known from the start, named now, or added to the register now."""
    if case.point_id:
        return sites.of(case.point_id)
    if not letter["idpc"]:
        return None
    if sites.find(letter["idpc"]) is None:
        letter.require("customer_type")
        kind = _KINDS[letter["customer_type"]]
        if kind == PointKind.PROFILED:
            letter.require("profile")
        PointDetails.objects.create(
            point=Point.objects.get_or_create(idpc=letter["idpc"])[0],
            network_id=letter.network,
            kind=kind,
            profile=letter["profile"] if kind == PointKind.PROFILED else "",
            meter_number=letter["meter_number"] or "",
            added=work.revision,
        )
        work.log(case, f"The point {letter['idpc']} is added to the register.")
    site = letter.site()
    if site.cases(orders.MOVE_IN).filter(state__in=orders.PENDING).exists():
        raise letter.refusal("idpc", "Another request is under way for this point (Gas Code 6.3.3.2).")
    case.idpc, case.point_id = site.idpc, site.point_id
    return site


def _describe(work: Desk, letter: Letter, site: Site, day: date) -> None:
    """Keeps what the GRD says of the point. A new customer may have another profile (Gas Code 4.3.1)."""
    estimate = letter["cap"] if site.details.annual_wh is None else None
    given = {key: letter[key] for key in ("installed_w", "reading_frequency")}
    site.amend(work.revision, annual_wh=estimate, **given)
    if site.is_profiled and letter["date_status"] == messages.EFFECTIVE:
        if letter["profile"] not in (None, site.profile_on(day)):
            site.set_profile(letter["profile"], day, work.revision)
        if site.details.annual_wh is None and not site.supplies:
            letter.receipt.findings.note(
                "The point has no CAP or annual_kwh yet, which the clearing will need."
            )


def _end_vacancy(work: Desk, site: Site | None) -> None:
    """The move-out has waited for this request's outcome."""
    vacancy = _vacancy(site) if site else None
    if site and vacancy and vacancy.state == State.VACANT:
        if any(
            supply.start >= vacancy.effective_on and supply.added_id == work.revision.id
            for supply in site.supplies
        ):
            vacancy.move(State.DONE)
        else:
            moving_out.wake(work, vacancy)


def wake(work: Desk, case: Case) -> None:
    history = History(sites.of(case.point_id), work.climate)
    default_supply.send_first_index(work, case, history)
    case.move(State.DONE)
