from django.utils import timezone

from apps.core.models import Role
from tests.routes import Route
from tests.support import gas as g

STAFF, SUPPLIERS = [Role.GAS_CLEARING], [Role.GAS_SUPPLIER]
MONTH = f"{timezone.now().year + 2}-01"
FORM, DECISION = [MONTH, "bought", "BETA"], [MONTH, "BETA", "GAMMA"]
TERMS = {"daily_kwh": ["1"] * 31, "percent": "0"}
GRID = {f"day_{day}": "1" for day in range(1, 32)} | {"percent": "0"}


def build(gas):
    month = MONTH.replace("-", "")
    gas.load(g.supplier_list(month), g.form("sold", "BETA", "GAMMA", 0, "37.125", month))
    return {}


def of_the_trade(who, **options):
    return Route([*who, "GAMMA", "ALPHA"], private={"37.125": [*set(STAFF) & set(who), "GAMMA"]}, **options)


def own_form(**options):
    return Route(SUPPLIERS, args=FORM, operator=False, **options)


ROUTES = {
    "gas-forms-next": Route([*STAFF, *SUPPLIERS]),
    "gas-forms": of_the_trade([*STAFF, *SUPPLIERS], args=[MONTH]),
    "gas-form": [of_the_trade(SUPPLIERS, args=FORM, operator=False), own_form(post=GRID)],
    "gas-decision": [
        Route(STAFF, args=DECISION, kept_out=["BETA"]),
        Route(STAFF, args=DECISION, post=GRID | {"reason": "No forms"}, kept_out=["BETA"]),
    ],
    "api-gas-forms": of_the_trade([*STAFF, *SUPPLIERS], args=[MONTH]),
    "api-gas-form": [
        of_the_trade(SUPPLIERS, args=FORM, operator=False),
        own_form(post=TERMS),
        own_form(post=TERMS, method="PUT"),
    ],
    "api-gas-form-adopt": own_form(post={"counterpart_form": 0}),
    "api-gas-decision": [
        Route(STAFF, args=DECISION, post=TERMS | {"reason": "No forms"}, method="PUT", kept_out=["BETA"]),
        Route(STAFF, args=DECISION, post={"reason": "A mistake"}, kept_out=["BETA"]),
    ],
}
