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
from apps.points.services.actions import Action, Opening, Reply, Side
from apps.points.services.desk import Desk
from apps.points.services.sites import Site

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
    if isinstance(action, Opening):
        return _start(action, typed, by, at)
    assert isinstance(action, Reply) and case is not None
    return _continue(action, case, typed, by, at)


def _continue(action: Reply, case: Case, typed: Mapping[str, Any], by: Actor, at: datetime) -> Outcome:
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


def _start(action: Opening, typed: Mapping[str, Any], by: Actor, at: datetime) -> Outcome:
    by.require(Level.EDITOR, "send this message", *action.roles)
    with desk.working(action.name, by=by, at=at) as work:
        verdict = _submit(work, action, completed(work, action, typed, sites.find(typed.get("idpc"))))
    steps = Step.objects.filter(received=verdict.message.revision_id or 0).exclude(case=None)
    step = steps.first()
    return _outcome(verdict, step.case if step else None)


def completed(work: Desk, opening: Opening, typed: Mapping[str, Any], site: Site | None) -> dict[str, Any]:
    """All the values of an opening's message: those typed, and those that the register can fill in."""
    given = {key: value for key, value in typed.items() if value is not None}
    values = (_from_grd if opening.message.from_grd else _from_supplier)(work, opening, given, site)
    if "{number}" in opening.message.file_name:
        values["number"] = str(work.next_number(opening.message, values["sender"]))
    return values


def _from_grd(work: Desk, opening: Opening, given: dict[str, Any], site: Site | None) -> dict[str, Any]:
    field = opening.message.slot("idpc").label
    network = given.get("sender") if work.by.is_operator else work.by.party_id
    if site is None or network not in (None, site.network_id):
        raise refusal(f"{given['idpc']} is not a point of your network.", field=field)
    day = given.get("day", work.today)
    candidates = [site.supplier_on(each) for each in (day, day - calendar.DAY, work.today)]
    receiver = next(filter(None, candidates), None) or opening.addressee(site)
    if receiver is None:
        raise refusal(f"{site.idpc} has no supplier to send this to.", field=field)
    return {**site.description(day), **given, "sender": site.network_id, "receiver": receiver}


def _from_supplier(work: Desk, opening: Opening, given: dict[str, Any], site: Site | None) -> dict[str, Any]:
    sender, contract = given.get("sender") or work.by.party_id, given.get("transport_contract", "")
    network = given.get("receiver") or (site.network_id if site else work.contracts(sender).get(contract))
    if network is None:
        message = "This point is not known. Correct its IDPC, or choose its network."
        raise refusal(message, field=opening.message.slot("idpc").label)
    contract = contract or work.contract_on(network, sender)
    return given | {"sender": sender, "receiver": network, "transport_contract": contract}


def _submit(work: Desk, action: Action, values: Mapping[str, Any]) -> intake.Verdict:
    assert action.message is not None
    values = {**values, **action.fixed}
    if "{number}" in action.message.file_name and "number" not in values:
        values["number"] = str(work.next_number(action.message, values["sender"]))
    name, data = action.message.write(values, at=work.at)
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
        action = next((each for each in processes.replies(by, case) if each.verdict is verdict), None)
        try:
            if action is None:
                raise PortalError(NOT_WAITING)
            do(action, case, action.suggestions(case, calendar.local(at).date()), by=by, at=at)
            failures[case.id] = None
        except PortalError as fault:
            failures[case.id] = str(fault)
    return failures
