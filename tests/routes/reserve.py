from datetime import date

from apps.core.models import OPERATOR, Role
from apps.reserve.models import CONCERNED, Contract, ContractMonth
from apps.reserve.services import library, outages, selling, triggers
from tests.reserve import support
from tests.reserve.support import ACTIVATIONS, NEEDS, OFFERS, run, when
from tests.routes import EVERY_ROLE, PUBLIC, Route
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
        library.publish(
            f"Minutes {day}", "minutes", date(2017, 2, day), b"%PDF-", by=OPERATOR, at=when("03-01")
        )
    load("parties.csv", "id,name,roles\nBUYER,Buyer,power_brp")
    load("reserve_day_ahead.csv", "exchange,start,eur_per_mwh,unserved_mw\nSPOT,2017-11-23 18:00,3000,50")
    load("reserve_unserved_orders.csv", "exchange,start,party,mw\nSPOT,2017-11-23 18:00,BUYER,50")
    assert list(selling.detect(when("11-22 13:00")))
    load("reserve_perimeters.csv", "meter,valid_from,party\nGT,2017-01-01,BUYER")
    load(*support.metered("GT", "11-23 18:00", "11-23 19:00", "43.21"))
    load("reserve_decrees.csv", "tender,offer,decree,mw\nT2017,BID1,Royal,100")
    run("reserve-certification", tender="T2017", publish=True)
    run("reserve", month="2017-11", publish=True)
    run("reserve-tender", tender="T2017", publish=True)
    return {"statement": ContractMonth.objects.get(contract="SGR1")}


def own(who, *args, **more):
    return Route(who, args=list(args), kept_out=[each for each in ("GEN", "FLEX") if each not in who], **more)


STATEMENT = Route(GEN, args=lambda made: [made.statement.id], kept_out=["FLEX"])
ROUTES = {
    "reserve": Route([*CONCERNED, Role.POWER_BRP]),
    "reserve-document-file": Route(PUBLIC, args=["D1"]),
    "api-reserve-reference": Route(CONCERNED, args=["T2017"]),
    "api-reserve-weeks": own(GEN, "SGR1"),
    "api-reserve-sales": own([STAFF], "N3"),
    "reserve-dispatch": Route([STAFF]),
    "reserve-tender": Route(
        CONCERNED, args=["T2017"], private=dict.fromkeys(["BID1", "Royal"], (*GEN, *AUTHORITIES))
    ),
    "reserve-unit": [own(GEN, "GT"), own(FLEX, "MILL")],
    "reserve-contract": own(GEN, "SGR1"),
    "reserve-trigger": own([STAFF], "N3"),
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
    "corrections": {"43.21": [STAFF, "BUYER"]},
    "purchases": {"SPOT": [STAFF, "BUYER"]},
    "documents": {"Minutes 20": [STAFF]},
}
for name, private in LISTS.items():
    ROUTES[f"reserve-{name}"] = ROUTES[f"api-reserve-{name}"] = Route(EVERY_ROLE, private=private)

STEPS = {
    "plant-new": ([PROVIDER], []),
    "portfolio-new": ([PROVIDER], []),
    "plant-change": (GEN, ["GT"]),
    "portfolio-change": (FLEX, ["MILL"]),
    "point-new": (FLEX, ["MILL"]),
    "point-change": (FLEX, ["MILL", "P1"]),
    "unusual-day": ([STAFF], ["MILL"]),
    "combined-test": ([STAFF], ["MILL"]),
    "perimeter": ([STAFF], ["GT"]),
    "tender-new": ([STAFF], []),
    "need-change": ([STAFF], ["T2100", 2100]),
    "tender-closing": ([STAFF], ["T2100"]),
    "cold-day": ([STAFF], ["T2100"]),
    "bid": ([PROVIDER], ["T2100"]),
    "offer-change": (["GEN"], ["T2100", "SEALED"]),
    "exclusion": ([STAFF], ["T2017"]),
    "decree": ([STAFF], ["T2017"]),
    "contract-change": ([STAFF], ["SGR1"]),
    "nominate": (GEN, ["SGR1"]),
    "week-prices": (["GEN"], ["SGR1"]),
    "plan": ([STAFF], ["SGR1"]),
    "test-request": (["GEN"], ["SGR1"]),
    "outage-request": (["GEN"], ["SGR1"]),
    **{f"outage-{step}": ([STAFF], ["U1"]) for step in ("agree", "propose", "refuse")},
    "trigger-new": ([STAFF], []),
    **{f"trigger-{step}": ([STAFF], ["N1"]) for step in ("adopt", "revise")},
    **{
        f"activation-{step}": ([STAFF], ["CALL1"])
        for step in ("accept", "notify", "confirm", "postpone", "end", "set-point", "cancel", "excuse")
    },
    "activation-acknowledge": (["GEN"], ["CALL1"]),
    "document-new": ([STAFF], []),
    "document-withdraw": ([STAFF], ["D1"]),
}
NEED_A_PARTY = {"plant-new", "portfolio-new", "bid", "offer-change"}
for name, (who, args) in STEPS.items():
    others = [] if PROVIDER in who else [each for each in ("GEN", "FLEX") if each not in who]
    shared = {"args": args, "kept_out": others, "operator": name not in NEED_A_PARTY}
    ROUTES[f"reserve-{name}"] = Route(who, **shared)
    ROUTES[f"api-reserve-{name}"] = Route(who, post={}, **shared)
