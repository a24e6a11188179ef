from apps.core.models import Role
from apps.points.models import Case, Customer, Entry
from apps.points.views import tabs
from tests.points.market import HOUSE, SHOP, Market
from tests.routes import EVERY_ROLE, Route

IN_THE_CASE = ["GRD1", "NEW", "OLD"]
OTHERS = ("GRD2", "THIRD")
CUSTOMER = {"Anna Muster": ["GRD1", "NEW"]}
AT_THE_POINT = ["GRD1", "OLD", Role.GAS_CLEARING]
DECIDERS = [Role.GAS_DSO, Role.MINISTRY]
SUPPLIERS = [*tabs.SUPPLIERS, Role.MINISTRY]


def build():
    market = Market()
    market.request()
    market.request(idpc=SHOP, access="A2")
    market.send(*market.reading("2021-04-13", "20210412", 90000))
    market.send(*market.reading("2021-04-14", "20210413", 90001))
    return {
        "case": Case.objects.get(idpc=HOUSE),
        "entry": Entry.objects.first(),
        "customer": Customer.objects.first(),
    }


def case(*more):
    return lambda made: [made.case.id, *more]


def both(name, route):
    """A page and its twin in the API."""
    return {name: route, f"api-{name}": route}


def step(name, who, post, **options):
    sent = Route(who, post=post, **options)
    return {name: [Route(who, **options), sent], f"api-{name}": sent}


ROUTES = {
    **both("queue", Route(EVERY_ROLE, private={HOUSE: ["OLD"]})),
    **both("cases", Route(EVERY_ROLE, private={HOUSE: IN_THE_CASE}, kept_out=OTHERS)),
    **both("case", Route(IN_THE_CASE, args=case(), private=CUSTOMER, kept_out=OTHERS)),
    **both("points", Route(EVERY_ROLE, private={HOUSE: AT_THE_POINT}, kept_out=("NEW", *OTHERS))),
    **both("point", Route(AT_THE_POINT, args=[HOUSE], kept_out=("NEW", *OTHERS))),
    **both("entries", Route(EVERY_ROLE, private={HOUSE: ["GRD1"]}, kept_out=("OLD", *OTHERS))),
    **both("customers", Route([Role.GAS_DSO], private={"Anna Muster": ["GRD1"]}, kept_out=("NEW",))),
    **both("profiles", Route(tabs.AT_PROFILES)),
    **step("case-new", SUPPLIERS, {"idpc": HOUSE}, args=["switch"]),
    **step("case-action", ["NEW"], {}, args=case("cancel"), kept_out=("GRD1", "OLD")),
    **step("entry-review", ["GRD1"], {"decision": "set_aside"}, args=lambda made: [made.entry.id]),
    **step("point-terms", ["GRD1"], {"installed_kw": "20"}, args=[HOUSE], kept_out=("OLD",)),
    **step("point-curve", ["GRD1"], {"unit": "2"}, args=[HOUSE], kept_out=("OLD",)),
    **step("customers-erase", [Role.GAS_DSO], {"confirmed": True}),
    "queue-decide": Route(DECIDERS, post={"cases": [0], "verdict": "no"}),
    "api-queue-decide": Route(DECIDERS, post={"cases": [1], "approve": True}),
    "api-case-openings": Route(EVERY_ROLE),
    "customer-file": Route(["GRD1"], args=lambda made: [made.customer.id], kept_out=("NEW",)),
    "api-customer": Route(["GRD1"], args=lambda made: [made.customer.id], kept_out=("NEW",)),
}
