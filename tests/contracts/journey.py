"""A small invented market, and the way of a newcomer through it."""

from datetime import UTC, datetime

from apps.contracts.services import agreements, annexes, contracts, guarantees
from apps.core.models import Actor, Level
from apps.core.services import parties
from apps.eic.rules import codes
from apps.exchange.rules.uploads import Upload
from tests.support.files import load_files


def code(name, office="11"):
    return next(codes.proposals(office, "X", name))


def noon(day):
    return datetime.fromisoformat(f"{day}T12:00").replace(tzinfo=UTC)


def acting(party_id):
    return Actor(parties.find(party_id), level=Level.APPROVER)


ALPHA, BETA, HAVEN, LOSSES, DIFF, TOP, NEW = map(
    code, ("Alpha", "Beta", "Haven", "Losses", "Diff", "Top", "New")
)
AT = noon("2026-03-02")
SCAN = Upload.of("scan.pdf", b"%PDF-1.4 signed")
PERIMETERS = "eic,party,kind,network,start,end,estimated_gwh\n"
GUARANTEES = "perimeter,bank,country,amount_eur,start,end\n"
ATTACHMENTS = "location,network,perimeter,start,end\n"
TABLES = {
    "parties": "id,name,roles\nCOORD,Coordination,power_coordinator\nGRID,Grid,power_tso power_brp\n"
    "TOWN,Town,power_dso power_brp\nALPHA,Alpha,power_brp\nBETA,Bêta,power_brp\nHAVEN,Haven,power_brp\n",
    # 1107.18 is one and a half times the base index, so a GWh takes 675 EUR.
    "parameters": "name,valid_from,value\npower.statec_index,2026-01-01,1107.18\n",
    "power_networks": "id,operator,upstream\nTOWN,TOWN,GRID\nGRID,GRID,\n",
    "power_perimeters": f"{PERIMETERS}{ALPHA},ALPHA,supplier,,2024-01-01,,100\n"
    f"{BETA},BETA,supplier,,2024-01-01,,2.5\n"
    f"{HAVEN},HAVEN,supplier,,2024-01-01,,\n{LOSSES},TOWN,losses,TOWN,2024-01-01,,\n"
    f"{DIFF},TOWN,differential,TOWN,2024-01-01,,\n{TOP},GRID,differential,GRID,2024-01-01,,\n",
    "power_guarantees": f"{GUARANTEES}{ALPHA},Crédit Inventé,LU,67500.00,2025-03-03,\n",
    "power_attachments": f"{ATTACHMENTS}P1,TOWN,{ALPHA},2024-01-01,\nP2,GRID,{ALPHA},2024-01-01,\n",
}


def load_market():
    for kind, text in TABLES.items():
        load_files(f"{kind}.csv", text, at=AT)


def apply(at=AT, **values):
    usual = {"company": "Newcomer S.A.", "address": "1 Road", "email": "new@example.org", "licence": "L-1"}
    return annexes.apply_with_contract(at=at, **usual | values)


def concluded_contract(signed=AT, **values):
    contract = contracts.offer(apply(**values), by=acting("COORD"), at=AT)
    agreements.sign(contract, file=SCAN, by=acting(contract.party_id), at=signed)
    return contracts.conclude(contract, by=acting("COORD"), at=signed)


def offered_annex(party="NEWCOMER", eic=NEW, **values):
    annex = annexes.request(eic=eic, **{"annual_wh": 20 * 10**9} | values, by=acting(party), at=AT)
    return annexes.offer(annex, by=acting("COORD"), at=AT)


def signed_annex(signed=AT, **values):
    annex = offered_annex(**values)
    return agreements.sign(annex, file=SCAN, by=acting(annex.party_id), at=signed)


def hand_in(subject, cents, at=AT, **values):
    usual = {"bank": "Bank", "country": "LU", "first_demand": True, "file": SCAN}
    return guarantees.submit(subject, amount_eur=cents, **usual | values, by=acting(subject.party_id), at=at)


def deposit(subject, cents, at=AT, **values):
    return guarantees.accept(hand_in(subject, cents, at, **values), by=acting("COORD"), at=at)
