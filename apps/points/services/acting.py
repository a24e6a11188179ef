"""Carries out an action for a page or the API."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden, PortalError
from apps.exchange.rules.problems import Problem, Refused, refusal
from apps.exchange.services import intake
from apps.points.models import Case, State, Step
from apps.points.services import desk, processes, sites
from apps.points.services.desk import Desk
from apps.points.services.processes import Action, Side

NOT_WAITING = "It is not waiting for this answer from you."


@dataclass(frozen=True)
class Outcome:
    summary: str
    case: Case | None = None
    notes: tuple[str, ...] = ()

    @property
    def is_negative(self) -> bool:
        return self.case.state == State.REJECTED if self.case else bool(self.notes)


def known_values(case: Case) -> dict[str, Any]:
    """What a message about a case repeats of it."""
    identity = sites.of(case.point_id).identity if case.point_id else {"idpc": case.idpc or None}
    return {**case.particulars, **identity, "day": case.day}


def do(action: Action, case: Case | None, typed: Mapping[str, Any], *, by: Actor, at: datetime) -> Outcome:
    """Raises Refused with the rule, and the field where there is one."""
    return _continue(action, case, typed, by, at) if case else _start(action, typed, by, at)


def _continue(action: Action, case: Case, typed: Mapping[str, Any], by: Actor, at: datetime) -> Outcome:
    by.require(Level.EDITOR, "act on a case")
    if not action.is_for(by, case):
        raise Forbidden(f"This step is not for {by} to take.")
    processes.catch_up(at, id=case.id)
    with desk.working(f"Case {case.id}", by=by, at=at) as work:
        case.refresh_from_db()
        # A message that comes too late is refused by its own rule, which says more.
        if not action.fits(case) and (action.perform or action.side == Side.NETWORK or not case.next_step):
            raise refusal("The case has moved on, and this step is no longer possible.")
        if action.perform:
            return Outcome(action.perform(work, case, typed), case)
        sender = getattr(case, action.side)
        receiver = case.supplier_id if action.side == Side.NETWORK else case.network_id
        verdict = _submit(
            work, action, {**known_values(case), **typed, "sender": sender, "receiver": receiver}
        )
    return _outcome(verdict, case)


def _start(action: Action, typed: Mapping[str, Any], by: Actor, at: datetime) -> Outcome:
    """Sends a message that opens a case, with what the register can fill in."""
    by.require(Level.EDITOR, "send this message", *action.roles)
    with desk.working(action.name, by=by, at=at) as work:
        verdict = _submit(work, action, _completed(work, action, dict(typed)))
    steps = Step.objects.filter(received=verdict.message.revision_id or 0).exclude(case=None)
    step = steps.first()
    return _outcome(verdict, step.case if step else None)


def _completed(work: Desk, action: Action, values: dict[str, Any]) -> dict[str, Any]:
    assert action.message is not None
    site, idpc = sites.find(values.get("idpc")), action.message.slot("idpc").label
    if action.message.from_grd:
        if site is None or not (work.by.is_operator or site.network_id == work.by.party_id):
            raise refusal(f"{values['idpc']} is not a point of your network.", field=idpc)
        day = values.get("day") or work.today
        candidates = [site.supplier_on(each) for each in (day, day - calendar.DAY, work.today)]
        receiver = next(filter(None, candidates), None) or action.addressee(site)
        if receiver is None:
            raise refusal(f"{site.idpc} has no supplier to send this to.", field=idpc)
        given = {key: value for key, value in values.items() if value is not None}
        return {**site.description(day), **given, "sender": site.network_id, "receiver": receiver}
    sender = values.get("sender") or work.by.party_id
    network = values.get("receiver") or (site.network_id if site else None)
    network = network or sites.transport_contracts(sender).get(values.get("transport_contract") or "")
    if network is None:
        raise refusal("This point is not known. Correct its IDPC, or choose its network.", field=idpc)
    return values | {
        "sender": sender,
        "receiver": network,
        "transport_contract": values.get("transport_contract") or sites.transport_contract(sender, network),
    }


def _submit(work: Desk, action: Action, values: Mapping[str, Any]) -> intake.Verdict:
    assert action.message is not None
    numbered = "{number}" in action.message.file_name
    number = work.next_number(action.message, values["sender"]) if numbered else 0
    name, data = action.message.write({**values, **action.fixed, "number": str(number)}, at=work.at)
    return intake.submit(name, data, by=work.by, at=work.at)


def _outcome(verdict: intake.Verdict, case: Case | None) -> Outcome:
    message = verdict.message
    if verdict.failed:
        raise Refused(*(Problem(**problem) for problem in message.problems))
    if verdict.outcome == intake.Outcome.KNOWN:
        return Outcome("The same message was sent within this minute, so nothing changed.", case)
    return Outcome(message.summary, case, tuple(message.notes))


def decide(ids: Sequence[int], verdict: bool, *, by: Actor, at: datetime) -> dict[int, str | None]:
    """Says yes or no to each case with the suggested values. Gives, by case, why that failed, or None."""
    by.require(Level.EDITOR, "decide cases", Role.GAS_DSO, Role.MINISTRY)
    failures: dict[int, str | None] = dict.fromkeys(ids, NOT_WAITING)
    for case in Case.objects.visible_to(by).filter(id__in=ids).order_by("id"):
        processes.catch_up(at, id=case.id)
        case.refresh_from_db()
        action = next((each for each in processes.actions(by, case) if each.verdict is verdict), None)
        try:
            if action is None:
                raise PortalError(NOT_WAITING)
            do(action, case, action.suggest(case, calendar.local(at).date()), by=by, at=at)
            failures[case.id] = None
        except PortalError as fault:
            failures[case.id] = str(fault)
    return failures
