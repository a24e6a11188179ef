from datetime import UTC, datetime

from apps.core.models import OPERATOR, Role
from apps.eic.services import requests
from tests.routes import EVERY_ROLE, PUBLIC, Route

AT = datetime(2026, 3, 2, tzinfo=UTC)
OFFICE = [Role.POWER_COORDINATOR]
READERS = ["HOLDER", *OFFICE]
PRIVATE = {"Unannounced Venture": READERS}
REASON = {"reason": "For a reason"}


def build(make_party, actor):
    holder = actor(make_party("HOLDER", "power_brp"))
    names = {"issued": "First", "other": "Second", "forwarded": "Third", "received": "Unannounced Venture"}
    made = {key: requests.request_code(long_name=name, by=holder, at=AT) for key, name in names.items()}
    for key in ("issued", "other", "forwarded"):
        requests.forward(made[key], by=OPERATOR, at=AT)
    for key in ("issued", "other"):
        requests.confirm(made[key], by=OPERATOR, at=AT)
    return made


def code(made):
    return [made.issued.code]


def request(key):
    return lambda made: [getattr(made, key).id]


def step(name, who, post, **options):
    """A step's page and its API route. One check guards the page whether it is shown or sent."""
    return {name: Route(who, **options), f"api-{name}": Route(who, post=post, **options)}


def both(name, route):
    return {name: route, f"api-{name}": route}


ROUTES = {
    "eic-codes": Route(EVERY_ROLE),
    "api-eic-codes": Route(PUBLIC),
    **both("eic-code", Route(EVERY_ROLE, args=code)),
    **both("eic-requests", Route(EVERY_ROLE, private=PRIVATE)),
    **both("eic-request", Route(READERS, args=request("received"))),
    **both("eic-check", Route(PUBLIC, query={"q": "First", "code": "20X"})),
    **both("eic-issued", Route(PUBLIC)),
    "api-eic-proposals": Route(EVERY_ROLE, query={"name": "Fourth"}),
    **step("eic-new", EVERY_ROLE, {"long_name": "Fourth"}, operator=False),
    **step("eic-change", READERS, {"long_name": "Renamed"}, args=code),
    **step("eic-deactivate", READERS, REASON, args=code),
    **step("eic-forward", OFFICE, {}, args=request("received")),
    **step("eic-reject", OFFICE, REASON, args=request("received")),
    **step("eic-confirm", OFFICE, {}, args=request("forwarded")),
    **step("eic-refuse", OFFICE, REASON, args=request("forwarded")),
    **step("eic-withdraw", ["HOLDER"], {}, args=request("received"), operator=False),
}
