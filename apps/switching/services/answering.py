"""What the parties say once a request is in (Gas Code 5.2.3, 5.2.4, 5.4.3)."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db import transaction

from apps.core.models import Actor, Level, ParameterValue, Role
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden
from apps.core.services import audit, facts
from apps.points.models import AGREED, UNDECIDED, Case, State
from apps.points.rules import deadlines
from apps.points.services import sites, slots
from apps.points.services.desk import Desk
from apps.points.services.letters import REPEATED, Letter
from apps.points.services.sites import Site
from apps.switching import parameters
from apps.switching.rules import grounds
from apps.switching.services import course, messages


def _find(work: Desk, letter: Letter, site: Site, *sides: str) -> Case | None:
    """The case in which the letter's supplier is on one of those sides: the undecided one, or the latest."""
    cases = site.cases(course.PROCESS).filter(opened_at__lte=work.at)
    own = [case for case in cases if letter.supplier in (getattr(case, side) for side in sides)]
    # A request that was rejected at once, as a duplicate say, doesn't hide the one that went on.
    own.sort(
        key=lambda case: (case.state not in UNDECIDED, case.state == State.REJECTED and not case.former_id)
    )
    return own[0] if own else None


def _none_under_way(letter: Letter, section: str) -> Exception:
    message = f"No request that concerns {letter.supplier} is under way for this point (Gas Code {section})."
    return letter.refusal("idpc", message)


def receive_registration(work: Desk, letter: Letter) -> str:
    registers = letter["status"] == slots.YES
    answered = Case.objects.filter(
        process=course.PROCESS, idpc=letter["idpc"] or "", network=letter.network, supplier=letter.supplier
    )
    last = answered.filter(opened_at__lte=work.at).order_by("id").last()
    if not registers and last and last.state == State.REJECTED:
        return REPEATED
    site = letter.site()
    case = _find(work, letter, site, "supplier_id")
    if (
        case
        and registers
        and case.state in (*UNDECIDED, *AGREED, State.OPPOSED)
        and case.state != State.REQUESTED
    ):
        return REPEATED
    if case is None or case.state not in (State.REQUESTED, State.REGISTERED):
        raise _none_under_way(letter, "5.2.2")
    dates = course.timetable_of(case, work.parameters)
    if registers:
        letter.check_in_time(work, dates.answer, "5.2.2")
        if work.today > dates.opposition:
            raise letter.refusal("sent_on", "The old supplier could no longer oppose (Gas Code 5.2.3).")
        work.log(case, "The GRD has the signed access contract.")
        case.warnings = []
        course.register(work, case, site, dates)
        return "The request is registered."
    if case.state == State.REGISTERED:
        letter.check_in_time(work, dates.answer, "5.2.2")
    work.log(case, "The GRD rejects the request.")
    course.reject(work, case, site, None, case.former_id)
    reason = letter["reason"] or (grounds.NO_PAPER if case.warnings else "The GRD gave no reason.")
    course.turn_down(work, case, site.details.meter_number, reason)
    return "The request is rejected."


def receive_information(work: Desk, letter: Letter) -> str:
    case = _find(work, letter, letter.site(), "former_id")
    if case is None or case.day != letter["day"]:
        raise letter.refusal("day", "No request is registered for this point and date (Gas Code 5.2.3).")
    return REPEATED


def receive_opposition(work: Desk, letter: Letter) -> str:
    site = letter.site()
    case = _find(work, letter, site, "former_id")
    if case is None:
        if site.supplier_on(work.today) != letter.supplier:
            raise letter.wrong_party(
                "Only the point's present supplier may oppose a switch (Gas Code 5.2.3)."
            )
        raise _none_under_way(letter, "5.2.3")
    dates = course.timetable_of(case, work.parameters)
    if work.today > dates.opposition:
        raise letter.refusal(
            "sent_on", f"An opposition was possible until the end of {dates.opposition} (Gas Code 5.2.3)."
        )
    if case.state not in UNDECIDED:
        raise _none_under_way(letter, "5.2.3")
    work.log(case, f"{letter.supplier} opposes the request.", case.former_id)
    for regulator in work.holders(Role.REGULATOR):
        text = "The opposition is copied to the regulator."
        work.forward(messages.OPPOSITION.name, case, letter.name, letter.data, to=regulator, text=text)
    if not work.holders(Role.REGULATOR):
        letter.receipt.findings.note("The parties table has no regulator, so no copy went to one.")
    work.log(
        case,
        f"The old supplier has opposed: the customer is free from {letter['free_on']}.",
        case.supplier_id,
    )
    course.reject(work, case, site, letter["free_on"], case.supplier_id, case.former_id)
    case.overseer = Role.REGULATOR
    case.particulars |= {"objection": letter["objection"], "free_from": letter["free_on"].isoformat()}
    case.move(
        State.OPPOSED,
        "The old supplier sends the regulator its contract and other evidence.",
        waiting_for=case.former_id,
        due_on=dates.evidence,
        wakes_at=deadlines.end_of(dates.evidence),
    )
    return f"The request is rejected. Send the regulator your evidence by {dates.evidence}."


def add_evidence(work: Desk, case: Case, typed: Mapping[str, Any]) -> str:
    """The regulator gets the file, and the GRD a copy (Gas Code 5.2.3, 6.3.2.4)."""
    given_name, data = typed["file"]
    number = case.particulars["evidence"] = case.particulars.get("evidence", 0) + 1
    # A file's name can't be erased, and the one given may well be the customer's.
    extension = re.search(r"(\.[A-Za-z0-9]{1,5})?$", given_name)
    name = f"opposition_evidence_{case.idpc}_{case.id}_{number}{extension[0] if extension else ''}"
    regulators = work.holders(Role.REGULATOR)
    for party in (*regulators, case.network_id):
        summary = f"Evidence for the opposition in case {case.id}."
        message = work.post(
            "opposition_evidence", name, data, sender=case.former_id, to=party, summary=summary
        )
        work.log(
            case,
            f"Evidence for the opposition is sent to {party}.",
            case.former_id,
            *regulators,
            message=message,
        )
        work.personal.append((case, message))
    case.move(State.OPPOSED, "The old supplier may add evidence.", due_on=case.due_on, wakes_at=case.wakes_at)
    return "The evidence is with the regulator."


def receive_decision(work: Desk, letter: Letter) -> str:
    site, accepts = letter.site(), letter["status"] == slots.YES
    case = _find(work, letter, site, "supplier_id", "former_id")
    if case and letter.supplier != case.supplier_id:
        letter.receipt.receiver = None  # it may have fields that are not for the old supplier
    if case and case.state in (AGREED if accepts else (State.REJECTED, State.OPPOSED)):
        return REPEATED
    if case and case.state == State.OPPOSED:
        raise letter.refusal(
            "status", "The old supplier's opposition has ended the request (Gas Code 5.2.3)."
        )
    if case and case.state == State.LAPSED:
        raise letter.refusal("sent_on", f"The request lapsed on {case.day} (Gas Code 5.2.4).")
    if case is None or case.state not in UNDECIDED:
        raise _none_under_way(letter, "5.2.4")
    if case.state == State.REQUESTED:
        raise letter.refusal("status", "The request must first be registered or rejected (Gas Code 5.2.2).")
    if not accepts:
        work.log(case, "The GRD rejects the request.")
        course.reject(work, case, site, letter["day"], case.supplier_id, case.former_id)
        return "The request is rejected."
    dates = course.timetable_of(case, work.parameters)
    if work.today <= dates.opposition:
        message = f"It is too early: the old supplier may oppose until {dates.opposition} (Gas Code 5.2.4)."
        raise letter.refusal("sent_on", message)
    if case.state == State.AT_MINISTRY:
        raise letter.refusal("status", "The ministry has not yet approved (Gas Code 5.4.3).")
    if letter["day"] not in (None, case.day):
        raise letter.refusal("day", f"The request is for {case.day} (Gas Code 5.2.4).")
    letter.check_in_time(work, dates.acceptance, "5.2.4")
    work.log(case, "The GRD accepts the request.")
    site.amend(
        work.revision, installed_w=letter["installed_w"], reading_frequency=letter["reading_frequency"]
    )
    course.accept(work, case, site)
    return f"The request is accepted, and the supply changes on {case.day}."


def receive_cancellation(work: Desk, letter: Letter) -> str:
    case = _find(work, letter, letter.site(), "supplier_id")
    if case is None:
        raise letter.wrong_party("Only the supplier that made a request may cancel it (Gas Code 6.3.2.6).")
    if case.state in AGREED:
        raise letter.refusal(
            "sent_on", "A request can't be cancelled once it is accepted (Gas Code 6.3.2.6)."
        )
    if case.state not in UNDECIDED:
        raise _none_under_way(letter, "6.3.2.6")
    work.log(case, f"{letter.supplier} cancels its request.", case.supplier_id)
    if case.former_id:
        text = "The old supplier is sent a copy of the cancellation."
        work.forward(messages.CANCELLATION.name, case, letter.name, letter.data, to=case.former_id, text=text)
    work.copy_to_clearing(messages.CANCELLATION, case, letter.name, letter.data)
    case.move(State.CANCELLED)
    return "The request is cancelled."


def approve_leaving(work: Desk, case: Case, typed: Mapping[str, Any]) -> str:
    text = "The ministry approves that the injector leaves the compensation mechanism."
    work.log(case, text, case.supplier_id, *work.holders(Role.MINISTRY))
    case.particulars["approved"] = True
    case.save()
    if case.state == State.AT_MINISTRY:
        course.await_acceptance(work, case)
    return text


def refuse_leaving(work: Desk, case: Case, typed: Mapping[str, Any]) -> str:
    text = "The ministry refuses that the injector leaves the compensation mechanism."
    work.log(case, f"{text} {typed['reason']}", case.supplier_id, *work.holders(Role.MINISTRY))
    course.reject(work, case, sites.of(case.point_id), None, case.supplier_id, case.former_id)
    return text


def number_contract(work: Desk, case: Case, typed: Mapping[str, Any]) -> str:
    """The number that the GRD gives a contract which came as 000."""
    sites.of(case.point_id).amend(work.revision, access_contract=typed["access_contract"])
    case.particulars["access_contract"] = typed["access_contract"]
    case.save()
    text = f"The new access contract has the number {typed['access_contract']}."
    work.log(case, text, case.supplier_id)
    return text


@transaction.atomic
def set_automatic(is_on: bool, *, by: Actor, at: datetime) -> None:
    """From today, for the switches whose time for opposition ends from now on."""
    by.require(Level.APPROVER, "change how switches are accepted", Role.GAS_DSO)
    if by.party is None:
        raise Forbidden("Each GRD makes this choice for itself.")
    action = "Switched automatic acceptance on" if is_on else "Switched automatic acceptance off"
    key = {"name": f"{parameters.AUTOMATIC.name}.{by.party_id}", "valid_from": calendar.local(at).date()}
    facts.replace(ParameterValue, key, {"value": str(int(is_on))}, facts.open_revision(action, by=by, at=at))
    audit.record(action, by.party_id, by=by, at=at)
