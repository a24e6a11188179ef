"""The coupling against PyPSA, and the presolve at growing sizes.

    .venv/bin/pip install --constraint requirements.txt '.[benchmark]'
    .venv/bin/python -m benchmarks.flowbased [coupling | presolve]

Times are CPU seconds of this process, the least of a few repeats. It exits non-zero if a target is missed.
"""

import argparse
import importlib
import importlib.util
import logging
import resource
import sys
import time
import warnings
from collections.abc import Callable
from itertools import combinations
from typing import TypeVar

import numpy as np
import pandas as pd

from apps.flowbased.rules import coupling, presolve
from apps.flowbased.rules.domains import Domain, Label
from apps.flowbased.rules.solver import Floats
from apps.flowbased.rules.welfare import Book, Market

T = TypeVar("T")

HUBS = ("A", "B", "C", "D")
HOURS, OFFERS, CONSTRAINTS = 24, 800, 50
SIZES = (625, 1250, 2500, 5000)


def timed(work: Callable[[], T], repeats: int) -> tuple[float, T]:
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        result = work()
        seconds.append(time.process_time() - began)
    return min(seconds), result


def domain(ptdf: Floats, ram: Floats) -> Domain:
    return Domain(HUBS, tuple(Label(f"line {at}") for at in range(len(ram))), ptdf, ram)


class Day:
    """Arrays by hour. Every fourth offer buys, and the hubs' costs differ, so that constraints bind."""

    def __init__(self) -> None:
        random = np.random.default_rng(0)
        self.hub = np.arange(OFFERS) // (OFFERS // len(HUBS))
        self.sign = np.where(np.arange(OFFERS) % 4 == 0, -1, 1)
        self.mw = random.uniform(10, 100, (HOURS, OFFERS)) * np.where(self.sign < 0, 2, 1)
        costs = random.uniform(0, 60, (HOURS, OFFERS)) * (1 + self.hub)
        self.price = np.where(self.sign < 0, random.uniform(20, 400, (HOURS, OFFERS)), costs).round(2)
        self.ptdf = random.uniform(-0.3, 0.3, (HOURS, CONSTRAINTS, len(HUBS)))
        self.ram = random.uniform(200, 1500, (HOURS, CONSTRAINTS))

    def ours(self) -> coupling.Outcome:
        borders = list(combinations(HUBS, 2))
        markets = [
            Market(str(hour), domain(self.ptdf[hour], self.ram[hour]), borders) for hour in range(HOURS)
        ]
        hour, hub = np.repeat(np.arange(HOURS), OFFERS), np.tile(self.hub, HOURS)
        book = Book(hour, hub, (self.mw * self.sign).ravel(), self.price.ravel(), np.full(len(hour), -1))
        return coupling.clear(markets, book)

    def theirs(self) -> float:
        """Each hub's link to a pool carries its net position."""
        import pypsa
        import xarray

        network = pypsa.Network()
        network.set_snapshots(range(HOURS))
        network.add("Bus", [*HUBS, "pool"])
        network.add("Link", list(HUBS), bus0=list(HUBS), bus1="pool", p_nom=1e6, p_min_pu=-1)
        names = [f"offer {at}" for at in range(OFFERS)]

        def series(values: Floats) -> pd.DataFrame:
            return pd.DataFrame(values, network.snapshots, names)

        network.add(
            "Generator",
            names,
            bus=[HUBS[at] for at in self.hub],
            p_nom=1,
            p_max_pu=series(self.mw * (self.sign > 0)),
            p_min_pu=series(-self.mw * (self.sign < 0)),
            marginal_cost=series(self.price),
        )
        model = network.optimize.create_model()
        positions = model["Link-p"]
        hours, hubs = (positions.coords[name] for name in positions.dims)
        lines = pd.RangeIndex(CONSTRAINTS, name="line")
        flows = (positions * xarray.DataArray(self.ptdf, [hours, lines, hubs])).sum(hubs.name)
        model.add_constraints(flows <= xarray.DataArray(self.ram, [hours, lines]), name="domain")
        network.optimize.solve_model(solver_name="highs", io_api="direct", log_to_console=False)
        return -float(network.objective)


def compare_coupling() -> bool:
    if importlib.util.find_spec("pypsa") is None:
        sys.exit("This needs PyPSA: .venv/bin/pip install --constraint requirements.txt '.[benchmark]'")
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    version, day = importlib.import_module("pypsa").__version__, Day()
    (ours, outcome), (theirs, welfare) = timed(day.ours, 3), timed(day.theirs, 3)
    congested = sum(each.shadow_prices.any() for each in outcome.hours)
    print(
        f"{HOURS} hours, {congested} of them congested; {OFFERS} offers and {CONSTRAINTS} constraints an hour"
    )
    print(f"  marketportal  {ours:7.3f} s  welfare {outcome.welfare:,.2f} EUR")
    print(f"  PyPSA {version:7} {theirs:7.3f} s  welfare {welfare:,.2f} EUR")
    print(f"  ratio {ours / theirs:.3f}; the target is 0.2 at most")
    return ours <= theirs / 5 and abs(outcome.welfare - welfare) < 0.01


def measure_presolve() -> bool:
    """Margins are drawn so that most constraints are redundant, as on a real grid, or so that none is."""
    random, met = np.random.default_rng(0), True
    for title, hours, sizes in (("Most redundant", HOURS, SIZES), ("None redundant", 1, SIZES)):
        print(f"{title}, {hours} h")
        seconds = []
        for size in sizes:
            ptdf = random.uniform(-0.3, 0.3, (hours, size, len(HUBS)))
            tangent = 3000 * np.linalg.norm(ptdf - ptdf.mean(axis=2, keepdims=True), axis=2)
            ram = random.uniform(200, 3000, (hours, size)) if hours > 1 else tangent
            day = [domain(*each) for each in zip(ptdf, ram, strict=True)]
            took, kept = timed(lambda day=day: sum(presolve.presolved(each).sum() for each in day), 2)  # type: ignore[misc]
            seconds.append(took)
            print(f"  {size:5} constraints an hour  {took:7.3f} s  {kept / hours:6.1f} kept an hour")
        exponent = np.polyfit(np.log(sizes), np.log(seconds), 1)[0]
        print(f"  the time grows with their number to the power of {exponent:.2f}")
        met &= bool(exponent < 1.3)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"Peak memory of the process: {peak:.0f} MB; the target is 1,000 at most")
    return met and peak <= 1000


def main() -> None:
    parts = {"presolve": measure_presolve, "coupling": compare_coupling}  # the presolve first, for its memory
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("only", nargs="?", choices=list(parts))
    only = parser.parse_args().only
    met = [part() for name, part in parts.items() if only in (None, name)]
    sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
