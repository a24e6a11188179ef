"""When the reserve is needed, and which units cover the need (Reserve Rules 6.4 and 6.5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from apps.core.rules import amounts
from apps.core.rules.amounts import Ints
from apps.reserve.rules.programs import Program
from apps.reserve.rules.units import MW, pay

SHORTFALL_EUR_PER_MWH = 10**6  # dearer than any unit, so that the need goes uncovered only if it must


@dataclass(frozen=True)
class Option:
    """A unit as it can serve the period. A portfolio sheds all or nothing, so its two powers are equal."""

    name: str
    least_w: int
    most_w: Ints  # by quarter-hour, 0 where it can't deliver
    shortest: int  # quarter-hours
    longest: int
    start_cents: int
    variable_cents: int
    used: Fraction = Fraction(0)  # the share of its activations, or of the winter's, that it has had
    ramp_energy: int = 0  # what it gives before it delivers, all of which is surplus


def technical_need(
    production: Ints, consumption: Ints, bids: Ints, balancing: Ints, largest_unit_w: int
) -> Ints:
    """The W by which either alarm of 6.4.2 is passed: curve 2 over curve 3, or too little under curve 4."""
    beyond_bids = consumption - (production + bids)
    beyond_margin = np.maximum(production, consumption) + largest_unit_w - (production + bids + balancing)
    return np.maximum(np.maximum(beyond_bids, beyond_margin), 0)


def allocate(unserved_w: Ints, offered_w: Ints) -> Ints:
    """Each exchange's part of the reserve, pro rata of its unserved demand (6.4.1). A row per exchange."""
    return amounts.split(np.minimum(unserved_w.sum(axis=0), offered_w), unserved_w)


def purchases(sold_w: int, cents_per_mwh: int, orders_w: Sequence[int]) -> list[tuple[int, int]]:
    """Each buyer's W and cents of an exchange's quarter-hour, pro rata, and last what no order claims."""
    served = min(sold_w, sum(orders_w))
    shares = amounts.split([served], [[w] for w in orders_w])[:, 0].tolist() if orders_w else []
    powers = [*shares, sold_w - served]
    cents = amounts.split([pay(sold_w, cents_per_mwh)], [[w] for w in powers])[:, 0].tolist()
    return list(zip(powers, cents, strict=True))


def choose(
    options: Sequence[Option], need_w: Ints, surplus_cents: int, rotation_percent: int, seconds: int = 60
) -> dict[str, Ints]:
    """Each chosen unit's power by quarter-hour, in one unbroken delivery.

    It minimises the activation pay plus a charge on surplus energy. A unit counts as up to
    `rotation_percent` dearer the more it has been used, which spreads activations among providers.
    """
    need_w = -(-need_w // 1000) * 1000  # set points are whole kW, and must not fall short by a rounding
    program = Program(seconds)
    costs: dict[int, float] = {}
    covers: list[dict[int, float]] = [{} for _ in need_w]
    powers: dict[str, list[int]] = {}
    for option in options:
        weight = 1 + float(option.used) * rotation_percent / 100
        running, starts = ([program.variable() for _ in need_w] for _ in range(2))
        powers[option.name] = [program.variable(most / MW, whole=False) for most in option.most_w.tolist()]
        program.require(dict.fromkeys(starts, 1), most=1)
        program.require({**dict.fromkeys(running, 1), **dict.fromkeys(starts, -option.shortest)}, least=0)
        program.require({**dict.fromkeys(running, 1), **dict.fromkeys(starts, -option.longest)}, most=0)
        for at, power in enumerate(powers[option.name]):
            program.require({starts[at]: 1, running[at]: -1, **({running[at - 1]: 1} if at else {})}, least=0)
            program.require({power: 1, running[at]: -option.least_w / MW}, least=0)
            program.require({power: 1, running[at]: -int(option.most_w[at]) / MW}, most=0)
            costs[starts[at]] = (weight * option.start_cents + pay(option.ramp_energy, surplus_cents)) / 100
            costs[power] = (weight * option.variable_cents + surplus_cents) / 400
            covers[at][power] = 1
    for cover, need in zip(covers, need_w.tolist(), strict=True):
        shortfall = program.variable(need / MW, whole=False)
        costs[shortfall] = SHORTFALL_EUR_PER_MWH / 4
        program.require({**cover, shortfall: 1}, least=need / MW)
    values = np.array(program.minimise(costs))
    chosen = {name: np.rint(values[own] * 1000).astype(np.int64) * 1000 for name, own in powers.items()}
    return {name: power for name, power in chosen.items() if power.any()}
