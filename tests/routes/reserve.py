from datetime import date

from apps.core.models import OPERATOR, Role
from apps.reserve.models import CONCERNED, Contract, ContractMonth
from apps.reserve.services import outages, triggers
from apps.reserve.views import actions, entries
from tests.reserve import support
from tests.reserve.support import ACTIVATIONS, NEEDS, OFFERS, run, when
from tests.routes import EVERY_ROLE, Route
from tests.support.parties import as_actor

STAFF, PROVIDER = Role.RESERVE_OPERATOR, Role.RESERVE_PROVIDER
GEN, FLEX, AUTHORITIES = [STAFF, "GEN"], [STAFF, "FLEX"], [Role.REGULATOR, Role.MINISTRY]


def build(load):
    support.november(load)
    load("parameters.csv", "name,valid_from,value\nreserve.certification_winters,2017-01-01,1")
    load("reserve_plants.csv", support.PLANTS.replace("GT,", "PEAKER,"))
    load("reserve_portfolios.csv", support.PORTFOLIOS.replace("MILL", "KILN"))
    load("reserve_points.csv", support.POINTS.replace("MILL,P1", "KILN,OVEN"))
    load("reserve_needs.csv", f"{NEEDS}T2100,2100,1,,,,,1,0,3")
    bids = "".join(f"T2017,BID{n},GEN,SGR,100,1,{n},1,1,1,PEAKER,0,\n" for n in (1, 2))
    load("reserve_offers.csv", OFFERS + bids)
    load("reserve_tenders.csv", f"tender,closes_at\nT2100,{date(2100, 5, 1)}")
    load("reserve_offers.csv", f"{OFFERS}T2100,SEALED,GEN,SGR,100,1,5,1,1,1,GT,0,", by="GEN")
    past = "".join(
        f"CALL{n},SGR1,technical,cancelled,2017-11-0{n} 9:00,2017-11-0{n} 18:00,2017-11-0{n} 19:00,\n"
        for n in (1, 2)
    )
    load("reserve_activations.csv", ACTIVATIONS + past)
    for day in (20, 21):
        period = when(f"11-{day} 18:00"), when(f"11-{day} 19:00")
        outages.request(
            Contract.objects.get(contract="SGR1"),
            *period,
            None,
            "Blades",
            by=as_actor("GEN"),
            at=when("11-01"),
        )
        triggers.declare(*period, 10**7, "Frost", by=OPERATOR, at=when(f"11-{day}"))
    run("reserve-certification", tender="T2017", publish=True)
    run("reserve", month="2017-11", publish=True)
    run("reserve-tender", tender="T2017", publish=True)
    return {"statement": ContractMonth.objects.get(contract="SGR1")}


def own(who, *args, **more):
    return Route(who, args=list(args), kept_out=[each for each in ("GEN", "FLEX") if each not in who], **more)


STATEMENT = Route(GEN, args=lambda made: [made.statement.id], kept_out=["FLEX"])
ROUTES = {
    "reserve": Route(CONCERNED),
    "reserve-dispatch": Route([STAFF]),
    "reserve-tender": Route(CONCERNED, args=["T2017"], private={"BID1": [*GEN, *AUTHORITIES]}),
    "reserve-unit": [own(GEN, "GT"), own(FLEX, "MILL")],
    "reserve-contract": own(GEN, "SGR1"),
    "reserve-trigger": own([STAFF], "N1"),
    "reserve-activation": own(GEN, "CALL1"),
    "reserve-statement": STATEMENT,
    "api-reserve-alarms": Route([STAFF], query={"day": "2017-11-20"}),
    "api-reserve-proposal": own([STAFF], "N1"),
    "api-reserve-timeline": own(GEN, "CALL1"),
    "api-reserve-lines": STATEMENT,
}

LISTS = {
    "tenders": {"T2100": CONCERNED},
    "offers": {"BID1": [*GEN, *AUTHORITIES]},
    "standings": {"BID1": GEN},
    "plants": {"PEAKER": GEN},
    "portfolios": {"KILN": FLEX},
    "points": {"OVEN": FLEX},
    "certificates": {"KILN": FLEX},
    "contracts": {"SGR1": GEN},
    "nominations": {"Turbine": GEN},
    "outages": {"Blades": GEN},
    "triggers": {"Frost": [STAFF]},
    "activations": {"CALL1": GEN},
    "statements": {"SGR1": GEN},
}
for name, private in LISTS.items():
    ROUTES[f"reserve-{name}"] = ROUTES[f"api-reserve-{name}"] = Route(EVERY_ROLE, private=private)

STEPS = {
    entries.NEW_PLANT.name: ([PROVIDER], []),
    entries.NEW_PORTFOLIO.name: ([PROVIDER], []),
    entries.PLANT.name: (GEN, ["GT"]),
    entries.PORTFOLIO.name: (FLEX, ["MILL"]),
    entries.NEW_POINT.name: (FLEX, ["MILL"]),
    entries.POINT.name: (FLEX, ["MILL", "P1"]),
    entries.UNUSUAL_DAY.name: ([STAFF], ["MILL"]),
    entries.NEW_TENDER.name: ([STAFF], []),
    entries.NEED.name: ([STAFF], ["T2100", 2100]),
    entries.CLOSING.name: ([STAFF], ["T2100"]),
    entries.BID.name: ([PROVIDER], ["T2100"]),
    entries.OFFER.name: (["GEN"], ["T2100", "SEALED"]),
    entries.EXCLUSION.name: ([STAFF], ["T2017"]),
    entries.TERMS.name: ([STAFF], ["SGR1"]),
    "reserve-nominate": (GEN, ["SGR1"]),
    "reserve-plan": ([STAFF], ["SGR1"]),
    "reserve-test-request": (["GEN"], ["SGR1"]),
    "reserve-outage-request": (["GEN"], ["SGR1"]),
    actions.DECLARE.name: ([STAFF], []),
    actions.ADOPT.name: ([STAFF], ["N1"]),
    **{step.name: ([STAFF], ["U1"]) for step in actions.OUTAGE},
    **{step.name: ([STAFF], ["CALL1"]) for step in actions.ACTIVATION},
    actions.ACKNOWLEDGE.name: (["GEN"], ["CALL1"]),
}
NEED_A_PARTY = {each.name for each in (entries.NEW_PLANT, entries.NEW_PORTFOLIO, entries.BID, entries.OFFER)}
for name, (who, args) in STEPS.items():
    others = [] if PROVIDER in who else [each for each in ("GEN", "FLEX") if each not in who]
    shared = {"args": args, "kept_out": others, "operator": name not in NEED_A_PARTY}
    ROUTES[name], ROUTES[f"api-{name}"] = Route(who, **shared), Route(who, post={}, **shared)
