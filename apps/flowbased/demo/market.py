"""An invented region of four hubs, as the tables that its TSOs and traders would send."""

from datetime import date

import numpy as np

from apps.core.rules import sheets
from apps.flowbased.rules import hours

HUBS = ("COAST", "HILLS", "PLAIN", "VALE")
RING = [(hub, HUBS[(at + 1) % len(HUBS)]) for at, hub in enumerate(HUBS)]
# Each branch's TSO, its place, its Imax in A and its PTDFs.
BRANCHES = {
    "Dunes-Ridgeway": ("SEAGRID", "COAST-HILLS", 1750, (0.31, -0.27, -0.08, 0.09)),
    "Dunes-Ridgeway, without Harbour-Mill": ("SEAGRID", "COAST-HILLS", 2300, (0.46, -0.29, -0.15, -0.04)),
    "Harbour-Mill": ("SEAGRID", "COAST-VALE", 1900, (0.29, 0.08, -0.07, -0.30)),
    "Harbour-Dunes": ("SEAGRID", "COAST", 1200, (0.17, -0.11, 0.02, -0.06)),
    "Harbour transformer": ("SEAGRID", "COAST", 900, (0.021, -0.008, -0.004, -0.009)),
    "Ridgeway-Granary": ("LANDGRID", "HILLS-PLAIN", 1900, (0.07, 0.28, -0.29, -0.06)),
    "Granary-Mill": ("LANDGRID", "PLAIN-VALE", 1600, (-0.09, 0.06, 0.30, -0.27)),
    "Granary-Mill, without Harbour-Mill": ("LANDGRID", "PLAIN-VALE", 2500, (0.12, 0.15, 0.24, -0.51)),
    "Granary-Orchard": ("LANDGRID", "PLAIN", 1250, (0.13, 0.07, -0.19, 0.01)),
}
# Each hub's peak demand in MW, and the costs of its cheapest and dearest plant in EUR/MWh.
FLEETS = {"COAST": (5200, 0, 70), "HILLS": (4300, 30, 150), "PLAIN": (7600, 25, 130), "VALE": (3400, 40, 175)}
STEPS = 10


def branches(first: date) -> bytes:
    rows = (
        (name, first, name.partition(", without ")[2], amperes, 400, round(amperes * 0.07), place, tso)
        for name, (tso, place, amperes, _) in BRANCHES.items()
    )
    return sheets.as_csv(["cnec", "start", "contingency", "imax_a", "kv", "frm_mw", "location", "tso"], rows)


def external_limits(first: date) -> bytes:
    row = ("VALE", "import", first, 1900, "Voltage stability", "LANDGRID")
    return sheets.as_csv(["hub", "direction", "start", "mw", "reason", "tso"], [row])


def adjustments(day: date) -> bytes:
    rows = ((start, "Granary-Orchard", 60, "Works on a parallel line") for start in hours.of_day(day)[8:16])
    return sheets.as_csv(["start", "cnec", "fav_mw", "reason"], rows)


def borders(day: date) -> bytes:
    rows = (
        (start, *pair, 400, 120 if pair == RING[0] else 0, 200)
        for start in hours.of_day(day)
        for border in RING
        for pair in (border, border[::-1])
    )
    return sheets.as_csv(["start", "from", "to", "lta_mw", "ltn_mw", "extra_mw"], rows)


def _shape(number: int) -> float:
    """Demand as a share of its peak."""
    return float(
        0.62 + 0.30 * np.exp(-(((number - 9) / 3.2) ** 2)) + 0.38 * np.exp(-(((number - 18.5) / 2.6) ** 2))
    )


def flows(day: date, missing: int | None = None) -> bytes:
    random, rows = np.random.default_rng(1), []
    for number, start in enumerate(hours.of_day(day)):
        for at, (name, (_, _, amperes, ptdfs)) in enumerate(BRANCHES.items()):
            fref = amperes * 0.3 * _shape(number) * np.cos(2.1 * at) + random.normal(0, 15)
            if number != missing:
                rows.append(
                    (
                        start,
                        name,
                        round(fref),
                        *np.round(ptdfs * random.normal(1, 0.02, len(HUBS)), 4).tolist(),
                    )
                )
    return sheets.as_csv(["start", "cnec", "fref", *(f"ptdf_{hub}" for hub in HUBS)], rows)


def orders(day: date, trader: str) -> bytes:
    starts, rows = hours.of_day(day), list[tuple[object, ...]]()
    for number, start in enumerate(starts):
        for hub, (peak, cheapest, dearest) in FLEETS.items():
            rows.append((f"{hub} demand", hub, start, "buy", round(peak * _shape(number)), 500, "", ""))
            # By night the coast's wind drops, and the hubs' costs draw together.
            lift = (1 - _shape(number)) * 135 * (hub == "COAST")
            for step in range(STEPS):
                price = f"{lift + cheapest + (dearest - cheapest) * (step / STEPS) ** 1.6:.2f}"
                party = trader if hub == "HILLS" else ""
                rows.append(
                    (
                        f"{hub} plant {step + 1}",
                        hub,
                        start,
                        "sell",
                        peak * 15 // 10 // STEPS,
                        price,
                        "",
                        party,
                    )
                )
    for name, limit, period in (("Day block", 48, starts[8:20]), ("Night block", 75, starts[:6])):
        rows += [(name, "HILLS", start, "sell", 250, limit, name, trader) for start in period]
    return sheets.as_csv(["order", "hub", "start", "side", "mw", "eur_per_mwh", "block", "party"], rows)


def bids(day: date, traders: list[str]) -> bytes:
    rows = (
        (start, *RING[0], bid, 350, f"{(24 - 7 * bid + 2 * at) * _shape(number):.2f}", trader)
        for number, start in enumerate(hours.of_day(day))
        for at, trader in enumerate(traders)
        for bid in (1, 2)
    )
    return sheets.as_csv(["start", "from", "to", "bid", "mw", "eur_per_mwh", "party"], rows)
