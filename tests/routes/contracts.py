from apps.contracts.models import MARKET
from apps.contracts.services import agreements, annexes
from apps.core.models import Role
from tests.contracts import journey
from tests.contracts.journey import ALPHA, AT, BETA
from tests.routes import EVERY_ROLE, PUBLIC, Route
from tests.routes.eic import OFFICE, REASON, both, step
from tests.support.parties import as_file

NEWCOMER, HOLDER = ["NEWCOMER", *OFFICE], ["ALPHA", *OFFICE]
OPERATORS = [Role.POWER_TSO, Role.POWER_DSO, *OFFICE]
DAY = "2199-01-01"
CONTACT = {"address": "1 Road", "contact": "Desk", "email": "desk@example.org", "licence": "L-2"}
ACCOUNT = {"username": "first", "password": "a long enough phrase"}


def build(db):
    journey.load_market()
    contract, annex = journey.concluded_contract(), journey.offered_annex()
    annexes.request(eic=journey.code("More"), annual_wh=10**9, by=journey.acting("BETA"), at=AT)
    return {
        "contract": contract,
        "annex": annex,
        "letter": journey.hand_in(annex, 10**7),
        "application": journey.apply(company="Stranger"),
    }


def of(key):
    return lambda made: [getattr(made, key).id]


def link(made):
    return [made.application.id, agreements.link_key(made.application.id)]


def scan(made):
    return {"file": as_file("scan.pdf", b"%PDF-1.4")}


def letter(made):
    return {"bank": "Bank", "country": "LU", "amount_eur": "900000", "first_demand": True} | scan(made)


def shared_steps(subject):
    args = of(subject)
    return {
        **both(subject, Route(NEWCOMER, args=args)),
        **step(f"{subject}-offer", OFFICE, {}, args=args),
        **step(f"{subject}-sign", NEWCOMER, scan, args=args),
        **step(f"{subject}-send-back", OFFICE, REASON, args=args),
        **step(f"{subject}-reject", OFFICE, REASON, args=args),
        **step(f"{subject}-withdraw", ["NEWCOMER"], {}, args=args, operator=False),
    }


ROUTES = {
    "contracts-start": Route(EVERY_ROLE),
    **both("contracts", Route(EVERY_ROLE, private={"Newcomer S.A.": NEWCOMER, "Stranger": OFFICE})),
    **both("annexes", Route(EVERY_ROLE, private={journey.NEW: NEWCOMER})),
    "api-letters": Route(EVERY_ROLE, private={journey.NEW: NEWCOMER}),
    **both("contract-document", Route(NEWCOMER, args=lambda made: [made.contract.signed_copy_id])),
    **both("brp", Route(HOLDER, args=["ALPHA"])),
    **both("perimeters", Route(MARKET)),
    **both("perimeter", Route(HOLDER, args=[ALPHA], kept_out=("TOWN",))),
    **both("guarantees", Route(EVERY_ROLE, private={ALPHA: HOLDER})),
    **both("supply-points", Route(EVERY_ROLE, private={ALPHA: ["TOWN", "GRID", *HOLDER]})),
    **both("power-networks", Route(MARKET)),
    "wordings": Route(OFFICE),
    "api-wording": Route(EVERY_ROLE, args=["annex", "fr"]),
    "specimen": Route(PUBLIC, args=["guarantee", "fr"]),
    "apply": [Route(PUBLIC), Route(PUBLIC, post=CONTACT | {"company": "Another"}, viewers_write=True)],
    "api-apply": Route(PUBLIC, post=CONTACT | {"company": "Another"}, viewers_write=True),
    **both(
        "application", [Route(PUBLIC, args=link), Route(PUBLIC, args=link, post=ACCOUNT, viewers_write=True)]
    ),
    **step("contract-new", EVERY_ROLE, CONTACT, operator=False),
    **step("annex-new", EVERY_ROLE, {"eic": journey.code("Other"), "annual_mwh": 100}, operator=False),
    **shared_steps("contract"),
    **shared_steps("annex"),
    **step("contract-conclude", OFFICE, {}, args=of("contract")),
    **step("annex-activate", OFFICE, {}, args=of("annex")),
    **step("annex-letter", NEWCOMER, letter, args=of("annex")),
    **step("letter-accept", OFFICE, {}, args=of("letter")),
    **step("letter-reject", OFFICE, REASON, args=of("letter")),
    **step("perimeter-letter", HOLDER, letter, args=[ALPHA]),
    **step("perimeter-call", OFFICE, REASON | {"amount_eur": "10"}, args=[ALPHA]),
    **step("perimeter-release", OFFICE, {}, args=[ALPHA]),
    **step("perimeter-estimate", OFFICE, {"annual_mwh": 5}, args=[ALPHA]),
    **step("perimeter-close", OFFICE, REASON | {"end": DAY}, args=[BETA]),
    **step("brp-hand-over", OFFICE, {}, args=["ALPHA"]),
    **step("brp-reinstate", OFFICE, REASON, args=["ALPHA"]),
    **step("brp-suspend", OFFICE, REASON, args=["ALPHA"]),
    **step("brp-default", OFFICE, REASON, args=["ALPHA"]),
    **step("brp-terminate", OFFICE, REASON | {"end": DAY}, args=["BETA"]),
    "supply-point-attach": Route(OPERATORS),
    "api-supply-point-attach": Route(
        ["TOWN", *OFFICE], post={"location": "P1", "network": "TOWN", "perimeter": BETA, "start": DAY}
    ),
    "supply-point-detach": Route(OPERATORS),
    "api-supply-point-detach": Route(["TOWN", *OFFICE], post={"location": "P1", "end": DAY}),
    **step("designation-new", OFFICE, {"duty": "default", "perimeter": BETA, "valid_from": DAY}),
    **step("trade-rule-new", OFFICE, {"delivering": "losses", "receiving": "losses", "valid_from": DAY}),
    **step("wording-edit", OFFICE, {"text": "Annex $eic"}, args=["annex", "en"]),
}
