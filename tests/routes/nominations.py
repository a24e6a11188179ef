from dataclasses import replace
from datetime import date

from apps.core.models import Role, Token
from apps.core.services import parties
from apps.nominations.services import senders
from apps.nominations.services.overview import ROLES
from tests.nominations import market
from tests.nominations.market import ABROAD, ALPHA, BETA, ess, eve, submit
from tests.routes import Route
from tests.support.parties import as_actor

DAY = date(2125, 12, 4)
STAFF = [Role.POWER_COORDINATOR]
OWN = [*STAFF, "ALPHA"]


def build(db):
    market.build()
    submit(ess(ALPHA, (ALPHA, BETA, 1), (None, ALPHA, 7.125), day=DAY))
    submit(ess(BETA, (ALPHA, BETA, 2), day=DAY))
    submit(ess(ABROAD, (None, ALPHA, 6), day=DAY))
    for party in ("ALPHA", "BETA"):
        parties.create_token(parties.find(party), at=eve(9), label=f"Software of {party}")
        sender = senders.register(Token.objects.get(party=party).prefix, by=as_actor(party), at=eve(9))
    return {"sender": sender}


def twice(name, route):
    return {name: route, f"api-{name}": route}


GATES = {"on": "2125-12-03", "schedules": "15:00", "border": "16:00", "final": "17:00", "reason": "Outage"}
GRID = Route(OWN, args=[DAY, ALPHA], kept_out=["BETA"])
BORDER = [*OWN, Role.POWER_NEIGHBOUR]
ROUTES = {
    "nominations": Route(ROLES, query={"from": str(DAY)}),
    "nominations-day": Route(ROLES, args=[DAY], private={"171.000": BORDER}),
    "api-nominations-day": Route(ROLES, args=[DAY], private={'"6.000"': BORDER}),
    "nominations-grid": [GRID, replace(GRID, post={"send": ""})],
    "api-nominations-grid": [GRID, replace(GRID, post={"trades": {}})],
    **twice("nominations-answers", Route(ROLES, private={ALPHA: OWN})),
    **twice("nominations-reports", Route(ROLES, private={ALPHA: OWN})),
    **twice("nominations-senders", Route(ROLES, private={"Software of ALPHA": OWN})),
    **twice("nominations-move", Route(STAFF, args=[DAY], post=GATES)),
    **twice(
        "nominations-opt", Route(OWN, args=[DAY, ALPHA, "import"], post={"side": "here"}, kept_out=["BETA"])
    ),
    **twice(
        "nominations-sender-new",
        Route([Role.POWER_BRP, Role.POWER_NEIGHBOUR], post={"token": "none"}, operator=False),
    ),
    **twice("nominations-sender-admit", Route(STAFF, args=lambda made: [made.sender.id], post={})),
}
