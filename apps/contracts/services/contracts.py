"""From an application to a concluded balance contract (Balance Manual 6.3.2 to 6.3.5)."""

import re
from datetime import datetime
from typing import Any

from django.contrib.auth import password_validation
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils.crypto import constant_time_compare

from apps.contracts import parameters
from apps.contracts.models import LIVE, OPERATORS, Contract, Perimeter, State
from apps.contracts.services import agreements
from apps.contracts.services.agreements import COORDINATOR, expect, tell
from apps.core.models import Actor, Level, Party, Role, User
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden, PortalError, Unfit
from apps.core.rules.quarters import day_of
from apps.core.rules.words import quoted
from apps.core.services import audit, facts, parties
from apps.core.services.parameters import Parameters
from apps.eic.rules import codes


def live(party_id: str, at: datetime) -> Contract | None:
    """A party whose perimeters were loaded has a contract from outside, not stored until needed."""
    contracts = Contract.objects.filter(party=party_id)
    if found := contracts.filter(state__in=LIVE).first():
        return found
    open_ended = Perimeter.objects.current().filter(party=party_id).reaching(day_of(at))
    if ended := contracts.aggregate(Max("end"))["end__max"]:
        open_ended = open_ended.reaching(ended)
    if (perimeter := open_ended.first()) is None:
        return None
    return Contract(
        party=perimeter.party,
        company=perimeter.party.name,
        state=State.CONCLUDED,
        brought_in=True,
        requested_at=at,
        due_on=day_of(at),
    )


def _file(by: Actor, at: datetime, **values: Any) -> Contract:
    today = day_of(at)
    due = calendar.add_working_days(today, Parameters().get(parameters.CONTRACT_OFFER_DAYS, today))
    contract = Contract(requested_at=at, due_on=due, **values)
    if not (by.party and by.has_role(*OPERATORS)):  # an operator must have its perimeters (5.2.12)
        agreements.check_eligible(contract.licence, contract.annual_wh, contract.points, today)
    contract.save()
    body = f"The application for a balance contract is received. The coordinator answers by {due}."
    return tell(contract, "Balance contract requested", body, by, at)


@transaction.atomic
def apply(*, at: datetime, **values: Any) -> Contract:
    """A newcomer's application. Nobody gets a party or an account before the coordinator has looked at it."""
    return _file(Actor(), at, awaits_account=True, **values)


@transaction.atomic
def request(*, by: Actor, at: datetime, **values: Any) -> Contract:
    """The application of a party that is in the portal already."""
    by.require(Level.APPROVER, "apply for a contract")
    if by.party is None:
        raise Forbidden("A contract is requested by the party that will sign it.")
    facts.lock()
    if live(by.party_id, at):
        raise PortalError(
            f"{by} has a contract or an application already, which serves all its perimeters "
            "(Balance Manual 6.3.1)."
        )
    return _file(by, at, party=by.party, company=by.party.name, **values)


def by_link(pk: int, key: str) -> Contract | None:
    """The link ends once it has opened an account."""
    if not constant_time_compare(key, agreements.link_key(pk)):
        return None
    return Contract.objects.filter(id=pk, awaits_account=True).first()


def free_party_id(company: str) -> str:
    word = next(iter(re.findall("[A-Z0-9]{2,12}", codes.folded(company).upper())), "BRP")
    taken = {id.upper() for id in Party.objects.filter(id__istartswith=word).values_list("id", flat=True)}
    return next(id for n in range(1, len(taken) + 2) if (id := word + (str(n) if n > 1 else "")) not in taken)


@transaction.atomic
def offer(contract: Contract, *, party_id: str = "", by: Actor, at: datetime) -> Contract:
    by.require(Level.APPROVER, "offer a contract", COORDINATOR)
    expect(contract, State.REQUESTED)
    if contract.party is None:
        if party_id and Party.objects.filter(id__iexact=party_id).exists():
            raise Unfit(
                "party_id",
                f"{quoted(party_id)} is another party's id. A party that exists applies from its own "
                "account.",
            )
        contract.party = Party.objects.create(
            id=party_id or free_party_id(contract.company), name=contract.company
        )
    if Role.POWER_BRP not in contract.party.roles:
        contract.party.roles.append(Role.POWER_BRP.value)
        contract.party.save()
    agreements.make_offer(contract, at)
    today = day_of(at)
    deadline, start = agreements.signing_deadline(contract, today), agreements.start_of(contract, today)
    body = f"The contract is ready to sign. A copy that is back by {deadline} allows a start on {start}."
    return tell(contract, "Balance contract offered", body, by, at)


def may_open_account(contract: Contract) -> bool:
    return contract.awaits_account and contract.party_id is not None and contract.state in LIVE


@transaction.atomic
def open_account(contract: Contract, *, username: str, password: str, at: datetime) -> User:
    """The newcomer's first member, who invites the others."""
    facts.lock()
    contract.refresh_from_db()
    if not may_open_account(contract):
        raise PortalError("This link opens one account, once the coordinator has made its offer.")
    if User.objects.filter(username__iexact=username).exists():
        raise Unfit("username", "This username is taken.")
    try:
        password_validation.validate_password(password, User(username=username, email=contract.email))
    except ValidationError as error:
        raise Unfit("password", " ".join(error.messages)) from None
    user = parties.save_user(
        username, password=password, party=contract.party, level=Level.APPROVER, email=contract.email
    )
    contract.awaits_account = False
    contract.save()
    audit.record("First account opened", username, by=Actor(contract.party, user), at=at, staff=[COORDINATOR])
    return user


@transaction.atomic
def conclude(contract: Contract, *, by: Actor, at: datetime) -> Contract:
    by.require(Level.APPROVER, "conclude a contract", COORDINATOR)
    expect(contract, State.SIGNED)
    contract.state, contract.concluded_at = State.CONCLUDED, at
    contract.save()
    body = f"The balance contract with {contract} is concluded. Each perimeter takes an annex."
    return tell(contract, "Balance contract concluded", body, by, at)
