"""The demo's electricity market. Every party, code and figure is invented."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime

from apps.core.models import OPERATOR
from apps.core.rules import calendar, sheets
from apps.core.services import demo
from apps.eic.rules import codes
from apps.runs.services import scripted


def code(name: str, type: str = codes.PARTY) -> str:
    return next(codes.proposals("20", type, f"DEMO-{name}"))


COORDINATOR, NEIGHBOUR = "COORD", "NEIGHBOUR"
COORDINATOR_EIC, NEIGHBOUR_EIC = code("COORD"), code("NEXT")
AREA_EIC, NEIGHBOUR_AREA_EIC = code("AREA", codes.AREA), code("ABROAD", codes.AREA)

PARTIES = {
    COORDINATOR: ("Balance Coordination", "power_coordinator"),
    NEIGHBOUR: ("Ostufer Netz", "power_neighbour"),
    "HIGHGRID": ("Haute Tension Transport", "power_tso power_brp"),
    "NORTHGRID": ("Réseau du Nord", "power_dso power_brp"),
    "TOWNGRID": ("Régie du Vieux Bourg", "power_dso power_brp"),
    "VOLTA": ("Voltaire Électricité", "power_brp"),
    "BREEZE": ("Brise Verte", "power_brp"),
    "SPREAD": ("Spread Trading", "power_brp"),
    "HAVEN": ("Havre Énergie", "power_brp"),
}
ACCOUNTS = (COORDINATOR, "NORTHGRID", "VOLTA", "BREEZE", "SPREAD")
# Each network has its operator's id, and maps to the one that feeds it.
NETWORKS = {"HIGHGRID": "", "NORTHGRID": "HIGHGRID", "TOWNGRID": "NORTHGRID"}

VOLTA, BREEZE, SPREAD, HAVEN = (code(name) for name in ("VOLTA", "BREEZE", "SPREAD", "HAVEN"))
LOSSES = {network: code(f"LOSS-{network[0]}") for network in ("NORTHGRID",)}
DIFFERENTIAL = {network: code(f"DIFF-{network[0]}") for network in NETWORKS}
# EIC, party, kind, network, GWh a year
PERIMETERS = [
    (VOLTA, "VOLTA", "supplier", "", 420),
    (BREEZE, "BREEZE", "supplier", "", 160),
    (SPREAD, "SPREAD", "supplier", "", 90),
    (HAVEN, "HAVEN", "supplier", "", 5),
    *((eic, network, "losses", network, 18) for network, eic in LOSSES.items()),
    *((eic, network, "differential", network, 8) for network, eic in DIFFERENTIAL.items()),
]


def opening(at: datetime) -> date:
    """The day from which the market has run."""
    return date(calendar.local(at).year - 2, 1, 1)


def load(kind: str, header: str, rows: Iterable[Sequence[object]], at: datetime) -> None:
    scripted.load(f"{kind}.csv", sheets.as_csv(header.split(","), rows), by=OPERATOR, at=at)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Electricity: parties, networks, perimeters and guarantees")
    start = opening(at)
    parties = [(id, f"{name} {demo.LABEL}", roles) for id, (name, roles) in PARTIES.items()]
    load("parties", "id,name,roles", parties, at)
    parameters = [
        ("power.coordinator_eic", start, COORDINATOR_EIC),
        ("power.area_eic", start, AREA_EIC),
        ("power.neighbour_eic", start, NEIGHBOUR_EIC),
        ("power.neighbour_area_eic", start, NEIGHBOUR_AREA_EIC),
        *(("power.statec_index", date(start.year + n, 1, 1), 985 + 21 * n) for n in range(3)),
    ]
    load("parameters", "name,valid_from,value", parameters, at)
    load("power_networks", "id,operator,upstream", [(id, id, up) for id, up in NETWORKS.items()], at)
    perimeters = [(*row, start, "") for row in PERIMETERS]
    load("power_perimeters", "eic,party,kind,network,estimated_gwh,start,end", perimeters, at)
    letters = [
        (VOLTA, f"Banque des Trois Tours {demo.LABEL}", "LU", 255_000, start, ""),
        (BREEZE, f"Flussufer Bank {demo.LABEL}", "DE", 60_000, start, ""),
        (SPREAD, f"Crédit du Canal {demo.LABEL}", "BE", 55_000, start, ""),
    ]
    load("power_guarantees", "perimeter,bank,country,amount_eur,start,end", letters, at)
    duties = [("last_resort", "", HAVEN, start), ("default", "", VOLTA, start)]
    load("power_designations", "duty,network,perimeter,valid_from", duties, at)
    points = [
        (f"LU-DEMO-{number:04}", network, BREEZE if number % 3 else VOLTA, start, "")
        for number, network in enumerate(["NORTHGRID"] * 8 + ["TOWNGRID"] * 4, 1)
    ]
    load("power_attachments", "location,network,perimeter,start,end", points, at)
    for party in ACCOUNTS:
        demo.add_account(party)
