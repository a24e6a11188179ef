"""A request's way through the issuing office and ENTSO-E (Balance Manual 6.4.6)."""

from datetime import datetime

from django.db import transaction

from apps.core.models import Actor, Level
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden, PortalError, Unfit
from apps.core.services import facts
from apps.core.services.parameters import Parameters
from apps.eic import parameters
from apps.eic.models import OFFICE, Code, Request
from apps.eic.rules import codes, details
from apps.eic.services import directory, telling

Kind, State = Request.Kind, Request.State

_OUT_OF_ORDER = {
    State.RECEIVED: "The request has not been sent to ENTSO-E yet (Balance Manual 6.4.6.6).",
    State.FORWARDED: "The request is with ENTSO-E, and waits for its answer (Balance Manual 6.4.6.6).",
}
_CLOSED = "The request is closed. Another code or change takes a new request (Balance Manual 6.4.6.4)."


def _tell(request: Request, action: str, body: str, by: Actor, at: datetime, reason: str = "") -> Request:
    url = request.get_absolute_url()
    telling.tell(action, request.code, body, party_id=request.party_id, url=url, by=by, at=at, reason=reason)
    return request


def _file(kind: str, code: str, party_id: str, by: Actor, at: datetime, **values: str) -> Request:
    day = calendar.local(at).date()
    due = calendar.add_working_days(day, Parameters().get(parameters.OFFICE_DAYS, day))
    request = Request.objects.create(
        kind=kind, code=code, party_id=party_id, received_at=at, due_on=due, **values
    )
    body = f"{party_id} has made a request about {code}. The issuing office acts on it by {due}."
    return _tell(request, "EIC request received", body, by, at, request.reason)


@transaction.atomic
def request_code(*, long_name: str, code: str = "", by: Actor, at: datetime, **values: str) -> Request:
    """Without a code, the first free one that spells the name. An approver's word signs it (6.4.6.3)."""
    by.require(Level.APPROVER, "request a code")
    if by.party is None:
        raise Forbidden("A code is requested by the party that will hold it.")
    facts.lock()
    free, office = directory.free_codes(long_name, at)[0], directory.office(at)
    code = code or free
    if cause := codes.fault(code, codes.PARTY + codes.AREA):
        raise Unfit("code", cause)
    if not code.startswith(office):
        raise Unfit("code", f"A code issued here starts with {office}, like {free} (Balance Manual 6.4.5.2).")
    if directory.is_taken(code, at):
        raise Unfit(
            "code", f"{code} is taken, and is never issued again. {free} is free (Balance Manual 6.4.1)."
        )
    values["display_name"] = values.get("display_name") or details.display_name_from(long_name)
    values["functions"] = values.get("functions") or details.BALANCE_RESPONSIBLE
    return _file(Kind.NEW, code, by.party_id, by, at, long_name=long_name, **values)


def may_amend(code: Code, actor: Actor) -> bool:
    """A request is in its holder's name, or else in the office's, so the operator can't make the latter."""
    holder = directory.holder(code.code)
    return holder == actor.party_id or (actor.has_role(OFFICE) and bool(holder or actor.party))


def _amendable(code: Code, by: Actor, at: datetime) -> tuple[Code, str]:
    """The version in force, and the party in whose name it is amended."""
    by.require(Level.APPROVER, "amend a code")
    facts.lock()
    party_id = directory.holder(code.code) or by.party_id
    if not may_amend(code, by):
        raise Forbidden(f"Only its holder or the issuing office may amend {code}.")
    code = Code.objects.current().get(code=code.code)
    if not code.code.startswith(directory.office(at)):
        raise PortalError(f"{code} was issued by another office, which keeps it (Balance Manual 6.4.6.1).")
    if not code.active:
        raise PortalError(f"{code} is deactivated, and is never used again (Balance Manual 6.4.1).")
    if Request.objects.open().filter(code=code.code).exists():
        raise PortalError(f"An earlier request about {code} is still open (Balance Manual 6.4.6.6).")
    return code, party_id


def _check_unused(code: str, at: datetime) -> None:
    if directory.in_use(code, at):
        raise PortalError(f"{code} identifies a perimeter, which must end first (Balance Manual 6.4.2).")


@transaction.atomic
def request_change(code: Code, *, by: Actor, at: datetime, **values: str) -> Request:
    """A value that is left empty stays as it is."""
    code, party_id = _amendable(code, by, at)
    wanted = code.details() | {name: value for name, value in values.items() if value}
    if wanted == code.details():
        raise PortalError("Nothing differs from what the directory holds.")
    return _file(Kind.CHANGE, code.code, party_id, by, at, **wanted)


@transaction.atomic
def request_deactivation(code: Code, *, reason: str, by: Actor, at: datetime) -> Request:
    code, party_id = _amendable(code, by, at)
    _check_unused(code.code, at)
    return _file(Kind.DEACTIVATION, code.code, party_id, by, at, reason=reason, **code.details())


def _move(request: Request, source: str, target: str, at: datetime, answer: str = "") -> Request:
    facts.lock()
    request.refresh_from_db()
    if request.state != source:
        raise PortalError(_OUT_OF_ORDER.get(State(request.state), _CLOSED))
    request.state, request.answer = target, answer
    setattr(request, "forwarded_at" if target == State.FORWARDED else "closed_at", at)
    request.save()
    return request


@transaction.atomic
def forward(request: Request, *, by: Actor, at: datetime) -> Request:
    by.require(Level.EDITOR, "act for the issuing office", OFFICE)
    _move(request, State.RECEIVED, State.FORWARDED, at)
    body = f"The request about {request} is with ENTSO-E, and holds once ENTSO-E confirms it."
    return _tell(request, "EIC request sent to ENTSO-E", body, by, at)


@transaction.atomic
def reject(request: Request, *, reason: str, by: Actor, at: datetime) -> Request:
    by.require(Level.APPROVER, "act for the issuing office", OFFICE)
    _move(request, State.RECEIVED, State.REJECTED, at, reason)
    body = f"The issuing office has rejected the request about {request}."
    return _tell(request, "EIC request rejected", body, by, at, reason)


@transaction.atomic
def withdraw(request: Request, *, by: Actor, at: datetime) -> Request:
    by.require(Level.APPROVER, "withdraw a request")
    if by.party_id != request.party_id:
        raise Forbidden("Only the party that made a request withdraws it.")
    _move(request, State.RECEIVED, State.WITHDRAWN, at)
    return _tell(request, "EIC request withdrawn", f"The request about {request} is withdrawn.", by, at)


@transaction.atomic
def refuse(request: Request, *, reason: str, by: Actor, at: datetime) -> Request:
    by.require(Level.APPROVER, "act for the issuing office", OFFICE)
    _move(request, State.FORWARDED, State.REFUSED, at, reason)
    body = f"ENTSO-E has refused the request about {request}. A refused code can't be requested again."
    return _tell(request, "EIC request refused by ENTSO-E", body, by, at, reason)


@transaction.atomic
def confirm(request: Request, *, by: Actor, at: datetime) -> Request:
    """Only now does the directory change (6.4.6.6)."""
    by.require(Level.APPROVER, "act for the issuing office", OFFICE)
    _move(request, State.FORWARDED, State.CONFIRMED, at)
    listed = directory.find(request.code)
    if (
        request.kind == Kind.NEW
        and listed
        and codes.folded(listed.long_name) != codes.folded(request.long_name)
    ):
        raise PortalError(
            f"A list loaded since the request gives {request} to {listed.long_name} (Balance Manual 6.4.1)."
        )
    if request.kind == Kind.DEACTIVATION:
        _check_unused(request.code, at)
    values = request.details() | {
        "active": request.kind != Kind.DEACTIVATION,
        "valid": codes.fault(request.code) is None,
        "words": details.words(request.code, request.display_name, request.long_name),
        "parent": listed.parent if listed else "",
        "responsible": listed.responsible if listed else "",
    }
    revision = facts.open_revision(f"EIC request {request.id}", by=by, at=at)
    facts.replace(Code, {"code": request.code}, values, revision)
    return _tell(
        request, "EIC request confirmed", f"ENTSO-E has confirmed the request about {request}.", by, at
    )
