from apps.core.models import OPERATOR, Role
from apps.flowbased import jobs
from apps.flowbased.services import decoupling
from tests.flowbased import support
from tests.flowbased.support import DAY, NOW, at, run, table
from tests.routes import EVERY_ROLE, PUBLIC, Route

DECOUPLED, OPEN = "2024-05-07", "2024-05-08"
TSO, MONITORS = [Role.TSO], [Role.TSO, Role.REGULATOR]


def build(load):
    load("parties.csv", support.PARTIES)
    for day in (DAY, DECOUPLED, OPEN):
        load("flowbased_domains.csv", support.domains({0: 300, 1: 300}, day))
        load("flowbased_borders.csv", support.borders([0, 1], day=day))
    load(
        "flowbased_orders.csv",
        support.orders(*support.merit_order(0), f"SECRET,A,{at(1)},sell,1,1,"),
        by="ANNA",
    )
    load(
        "flowbased_branches.csv",
        table("cnec,start,imax_a,kv", f"L1,{DAY},1000,400", f"L2,{DAY},900,400"),
        by="NORTH",
    )
    load(
        "flowbased_adjustments.csv",
        table("start,cnec,fav_mw,reason", f"{at(0)},L1,5,Ice", f"{at(1)},L1,5,Ice"),
    )
    bids = [f"{at(hour, DECOUPLED)},A,B,1,10,731.19" for hour in (0, 1)]
    load("flowbased_bids.csv", table("start,from,to,bid,mw,eur_per_mwh", *bids), by="ANNA")
    published, decoupled = run(publish=True), run(DECOUPLED, publish=True)
    decoupling.declare(decoupled.period, "A fault", None, by=OPERATOR, at=NOW)
    run(DECOUPLED, publish=True, job=jobs.AUCTION)
    return {"published": published, "draft": run(OPEN)}


def of_runs(*more):
    return [
        Route(PUBLIC, args=lambda made: [made.published.id, *more]),
        Route(TSO, args=lambda made: [made.draft.id, *more]),
    ]


def draft(made):
    return [made.draft.id]


HOURS = {"day": OPEN, "first_hour": 1, "last_hour": 2}
BID = Route([Role.POWER_BRP], post=HOURS | {"direction": "A>B", "bid": 1, "mw": 5, "eur_per_mwh": 2})
ADJUST = Route(
    ["NORTH", Role.TSO], post=HOURS | {"cnec": "L1", "direction": "both", "fav_mw": 5, "reason": "Ice"}
)
DECOUPLE = Route(TSO, post={"day": OPEN, "reason": "A fault"})
REVIEW = [Route(TSO, args=draft), Route(TSO, args=draft, post={"step": "verified"})]
BIDS = Route(EVERY_ROLE, private={"731.19": ["ANNA"]})
BOTH = {
    "flowbased": Route([*MONITORS, Role.POWER_BRP]),
    "flowbased-bid": BID,
    "flowbased-adjust": ADJUST,
    "flowbased-decouple": DECOUPLE,
    "flowbased-review": REVIEW,
    "flowbased-day": of_runs(),
    "flowbased-hour": of_runs(1),
    "flowbased-constraints": Route(MONITORS),
    "flowbased-branches": Route(MONITORS),
    "flowbased-adjustments": Route(MONITORS),
    "flowbased-orders": Route(EVERY_ROLE, private={"SECRET": ["ANNA"]}),
    "flowbased-bids": BIDS,
    "flowbased-rights": BIDS,
}
ROUTES = BOTH | {f"api-{name}": route for name, route in BOTH.items()} | {"flowbased-days": Route(PUBLIC)}
