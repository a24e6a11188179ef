"""From the request for a perimeter to its start (Balance Manual 6.3.6 to 6.3.10)."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.formats import localize

from apps.contracts import parameters
from apps.contracts.models import LIVE, OPEN, Annex, Contract, Guarantee, Letter, Perimeter, State
from apps.contracts.models.register import KINDS
from apps.contracts.rules import guarantees, trades
from apps.contracts.rules.perimeters import Kind, overlap
from apps.contracts.services import agreements, contracts
from apps.contracts.services.agreements import COORDINATOR, expect, tell
from apps.contracts.services.cover import Assessor, Cover
from apps.contracts.services.market import Market
from apps.core.models import Actor, Level, ParameterValue, Party
from apps.core.rules import amounts, calendar
from apps.core.rules.errors import PortalError, Unfit
from apps.core.rules.quarters import day_of
from apps.core.rules.words import quoted
from apps.core.services import facts
from apps.core.services.parameters import Parameter, Parameters
from apps.core.templatetags import portal
from apps.eic.rules import codes
from apps.eic.services import directory


def draft(annex: Annex, today: date) -> Perimeter:
    """The perimeter that the annex would start. It is not stored."""
    start = agreements.start_of(annex, today)
    return Perimeter(
        eic=annex.eic,
        party_id=annex.party_id,
        kind=annex.kind,
        network=annex.network,
        start=start,
        estimated_wh=annex.annual_wh,
    )


def cover(annex: Annex, today: date) -> Cover:
    return Assessor(today, volumes={}).cover(draft(annex, today))


def suffices(letter: Letter | None, needed: Cover) -> bool:
    """A letter that was right when it came in survives a new index, within the margin of 6.5.9."""
    cents = letter.cents if letter else 0
    in_order = guarantees.state(needed.required_cents, cents, needed.percent) == guarantees.State.OK
    return in_order or cents >= needed.required_cents


def _names(code: str, *named: Parameter[str]) -> bool:
    """Whether one of those parameters has that code as its value, on any day."""
    values = ParameterValue.objects.current().filter(name__in=[each.name for each in named])
    return code in map(codes.tidied, values.values_list("value", flat=True))


def _check_code(annex: Annex, at: datetime) -> None:
    eic, others = annex.eic, Annex.objects.filter(eic=annex.eic).exclude(id=annex.id or 0)
    # An application that nobody has looked at yet reserves nothing.
    claimed = others.filter(state__in=LIVE).exclude(state=State.REQUESTED) | others.filter(
        contract=annex.contract_id, state__in=OPEN
    )
    if (
        eic in trades.CONTROL_SIDES
        or claimed.exists()
        or Perimeter.objects.current().filter(eic=eic).exists()
    ):
        raise Unfit(
            "eic",
            f"{eic} identifies another perimeter, and each has a code of its own (Balance Manual 6.4.2).",
        )
    is_coordinator = Party.objects.with_role(COORDINATOR).filter(id=annex.party_id or "").exists()
    if _names(eic, parameters.NEIGHBOUR_EIC) or (
        _names(eic, parameters.COORDINATOR_EIC) and not is_coordinator
    ):
        raise Unfit("eic", f"{eic} is deactivated, or is another party's code (Balance Manual 6.4.2).")
    listed = directory.find(eic)
    if listed is None and eic.startswith(directory.office(at)):
        raise Unfit(
            "eic",
            f"{eic} has not been issued. Request it from the issuing office first (Balance Manual 6.4.3).",
        )
    if listed and (not listed.active or directory.holder(eic) not in (None, annex.party_id)):
        raise Unfit("eic", f"{eic} is deactivated, or is another party's code (Balance Manual 6.4.2).")


def _check(annex: Annex, at: datetime) -> None:
    _check_code(annex, at)
    market, today = Market(), day_of(at)
    if annex.party_id and market.restriction(annex.party_id, today):
        raise PortalError(
            f"{annex.party_id} is suspended or in default, and gets no new perimeter "
            "(Balance Manual 6.7.3.2)."
        )
    if annex.kind == Kind.SUPPLIER:
        return
    network = market.networks.get(annex.network)
    if network is None or network.operator_id != annex.party_id:
        raise Unfit(
            "network",
            "A losses or differential perimeter is for a network that the party operates, and "
            f"{quoted(annex.network)} "
            "is not one (Balance Manual 5.2.12).",
        )
    start = agreements.start_of(annex, today)
    for other in market.perimeters.values():
        same = annex.kind == other.kind == Kind.DIFFERENTIAL and other.network == annex.network
        if same and overlap(other.start, other.end, start, None):
            raise Unfit(
                "network",
                f"{annex.network} has the differential perimeter {other.eic}, and can have only one "
                "(Balance Manual 6.6.5.5).",
            )


def _file(contract: Contract, by: Actor, at: datetime, **values: Any) -> Annex:
    today = day_of(at)
    due = calendar.add_working_days(today, Parameters().get(parameters.ANNEX_OFFER_DAYS, today))
    annex = Annex(contract=contract, requested_at=at, due_on=due, **values)
    annex.licence = annex.licence or contract.licence
    if annex.wished_start and annex.wished_start.day != 1:
        raise Unfit("wished_start", "A perimeter starts on the first day of a month (Balance Manual 6.3.9).")
    if annex.kind == Kind.SUPPLIER:
        annex.network = ""
        agreements.check_eligible(annex.licence, annex.annual_wh, annex.points, today)
    _check(annex, at)
    annex.save()
    body = f"The request for perimeter {annex} is received. The coordinator offers the annex by {due}."
    return tell(annex, "Perimeter requested", body, by, at)


@transaction.atomic
def request(*, kind: str = Kind.SUPPLIER, by: Actor, at: datetime, **values: Any) -> Annex:
    by.require(Level.APPROVER, "request a perimeter")
    facts.lock()
    contract = contracts.live(by.party_id, at)
    if contract is None:
        raise PortalError(
            "A perimeter is requested under a balance contract. Apply for one first (Balance Manual 6.3.6)."
        )
    contract.save()
    return _file(contract, by, at, kind=kind or Kind.SUPPLIER, **values)


@transaction.atomic
def apply_with_contract(*, eic: str = "", at: datetime, **values: Any) -> Contract:
    """A newcomer that has a code asks for its perimeter at the same time (6.3.7)."""
    facts.lock()
    contract = contracts.apply(at=at, **values)
    if eic:
        _file(
            contract,
            Actor(),
            at,
            eic=eic,
            kind=Kind.SUPPLIER,
            annual_wh=contract.annual_wh,
            points=contract.points,
        )
    return contract


@transaction.atomic
def offer(annex: Annex, *, by: Actor, at: datetime) -> Annex:
    by.require(Level.APPROVER, "offer an annex", COORDINATOR)
    expect(annex, State.REQUESTED)
    if annex.contract.state == State.REQUESTED:
        raise PortalError("The contract is offered before its annex (Balance Manual 6.3.9).")
    _check(annex, at)
    today = day_of(at)
    required = cover(annex, today).required_cents
    with translation.override(annex.contract.language):
        terms = {
            "kind": str(KINDS[annex.kind]),
            "annual_mwh": localize(Decimal(amounts.trimmed(annex.annual_wh, 6))),
            "guarantee_eur": portal.eur(required),
        }
    agreements.make_offer(annex, at, eic=annex.eic, network=annex.network or "–", **terms)
    deadline, start = agreements.signing_deadline(annex, today), agreements.start_of(annex, today)
    body = (
        f"The annex for {annex} is ready to sign. A copy that is back by {deadline} allows a start on "
        f"{start}. "
        f"The guarantee required is {amounts.eur(required)} EUR."
    )
    return tell(annex, "Annex offered", body, by, at)


@transaction.atomic
def activate(annex: Annex, *, by: Actor, at: datetime) -> Annex:
    """Accepts the signed annex and enters the perimeter, which never starts without its guarantee."""
    by.require(Level.APPROVER, "activate a perimeter", COORDINATOR)
    expect(annex, State.SIGNED)
    if annex.contract.state != State.CONCLUDED:
        raise PortalError("The contract must be concluded before its annex (Balance Manual 6.2.6).")
    _check(annex, at)
    today = day_of(at)
    needed, letter = cover(annex, today), annex.letters.filter(state=Letter.State.ACCEPTED).first()
    if not suffices(letter, needed):
        raise PortalError(
            "The perimeter can't start before a letter of guarantee for "
            f"{amounts.eur(needed.required_cents)} EUR is "
            "accepted (Balance Manual 6.5.1)."
        )
    perimeter = needed.perimeter
    perimeter.added = facts.open_revision(f"Annex for {annex}", by=by, at=at)
    perimeter.save()
    if letter:
        terms = {
            name: getattr(letter, name) for name in ("perimeter", "bank", "country", "cents", "reducing")
        }
        Guarantee.objects.create(**terms, start=today, added=perimeter.added)
    annex.state, annex.concluded_at, annex.start = State.CONCLUDED, at, perimeter.start
    annex.save()
    return tell(annex, "Perimeter activated", f"Perimeter {annex} is active from {annex.start}.", by, at)


@directory.use
def _uses(code: str, at: datetime) -> tuple[bool, bool]:
    perimeters = Perimeter.objects.current().filter(eic=code)
    wanted = Annex.objects.filter(eic=code, state__in=OPEN).exclude(contract__party=None)
    return perimeters.exists(), perimeters.reaching(day_of(at)).exists() or wanted.exists()


@directory.use
def _spent_by_the_market(code: str, at: datetime) -> tuple[bool, bool]:
    """The coordinators and their areas have codes before any list is loaded."""
    own = (parameters.COORDINATOR_EIC, parameters.AREA_EIC)
    return _names(code, *own, parameters.NEIGHBOUR_EIC, parameters.NEIGHBOUR_AREA_EIC), False
