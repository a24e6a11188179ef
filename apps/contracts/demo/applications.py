"""Invented applicants, one at each step, and a guarantee that has been called."""

from collections.abc import Callable
from datetime import datetime, timedelta

from apps.contracts.demo import market
from apps.contracts.models import Contract
from apps.contracts.services import agreements, annexes, contracts, guarantees
from apps.core.models import Actor, Level
from apps.core.rules import calendar, pdf
from apps.core.services import demo, parties
from apps.eic.rules import details
from apps.eic.services import requests
from apps.exchange.rules.uploads import Upload
from apps.runs.services import registry, scripted

# The party's id, the company, and the last step that it has reached.
APPLICANTS = [
    ("DAWN", "Aube Solaire", "activated"),
    ("MILL", "Moulin du Gué", "letter handed in"),
    ("KITE", "Cerf-Volant Énergie", "annex offered"),
    ("QUARRY", "Carrières du Plateau", "annex requested"),
    ("EMBER", "Braise Chaleur", "code with ENTSO-E"),
    ("FERRY", "Bac Électrique", "code requested"),
    ("LINDEN", "Tilleul Stockage", "contract signed"),
    ("ORCHARD", "Verger Lumière", "contract offered"),
    ("PEBBLE", "Galet Mobilité", "applied"),
]


def _journey(party_id: str, company: str, goal: str, at: datetime, scan: Upload) -> None:
    office = Actor(parties.find(market.COORDINATOR), level=Level.APPROVER)
    contract: Contract = contracts.apply(
        company=f"{company} {demo.LABEL}",
        address="1, rue Inventée\nL-0000 Luxembourg",
        contact="Demo contact",
        email=f"{party_id.lower()}@example.org",
        annual_wh=14_000 * 10**6,
        points=40,
        at=at,
    )
    if goal == "applied":
        return
    contracts.offer(contract, party_id=party_id, by=office, at=at)
    contract.awaits_account = False
    contract.save()
    own = Actor(contract.party, level=Level.APPROVER)
    made: dict = {}
    steps: dict[str, Callable[[], object]] = {
        "contract offered": lambda: None,
        "contract signed": lambda: agreements.sign(contract, file=scan, by=own, at=at),
        "concluded": lambda: contracts.conclude(contract, by=office, at=at),
        "code requested": lambda: requests.request_code(
            long_name=contract.company, code=market.code(party_id), by=own, at=at
        ),
        "code with ENTSO-E": lambda: requests.forward(made["code requested"], by=office, at=at),
        "code issued": lambda: requests.confirm(made["code requested"], by=office, at=at),
        "annex requested": lambda: annexes.request(
            eic=market.code(party_id), annual_wh=contract.annual_wh, points=40, by=own, at=at
        ),
        "annex offered": lambda: annexes.offer(made["annex requested"], by=office, at=at),
        "annex signed": lambda: agreements.sign(made["annex requested"], file=scan, by=own, at=at),
        "letter handed in": lambda: guarantees.submit(
            made["annex requested"],
            bank=f"Banque des Trois Tours {demo.LABEL}",
            country="LU",
            amount_eur=1_000_000,
            first_demand=True,
            file=scan,
            by=own,
            at=at,
        ),
        "letter accepted": lambda: guarantees.accept(made["letter handed in"], by=office, at=at),
        "activated": lambda: annexes.activate(made["annex requested"], by=office, at=at),
    }
    for name, step in steps.items():
        made[name] = step()
        if name == goal:
            return


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Electricity: codes, applications and the review of guarantees")
    listed = [
        (eic, party, f"{market.PARTIES[party][0]} {demo.LABEL}", details.BALANCE_RESPONSIBLE)
        for eic, party, *_ in market.PERIMETERS
    ]
    market.load("eic_codes", "code,display_name,long_name,functions", listed, at)
    scan = Upload.of("scan.pdf", pdf.Document(f"Signed copy {demo.LABEL}").render())
    for party_id, company, goal in APPLICANTS:
        _journey(party_id, company, goal, at - timedelta(days=2), scan)
    demo.add_account("KITE")
    office = Actor(parties.find(market.COORDINATOR), level=Level.APPROVER)
    guarantees.call(
        market.SPREAD, 420_000, f"An unpaid invoice {demo.LABEL}", by=office, at=at - timedelta(days=1)
    )
    scripted.publish(registry.named("guarantees"), {"year": calendar.local(at).year}, at=at)
