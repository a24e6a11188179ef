"""The cheapest set of offers that meets the minister's instruction (Reserve Rules 5.4).

Where no set meets it, the conditions give way in the order of the Rules: the total comes as near as the
offers allow, then the minimums, and then as few maximums as possible are passed, at the least cost.
With `least_excess`, they are passed by as few MW as possible instead, whatever that costs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from apps.core.rules.errors import PortalError
from apps.reserve.rules.offers import Need, Offer, Remuneration
from apps.reserve.rules.programs import NO_BOUND, Program
from apps.reserve.rules.units import KINDS, MW

TOTAL, LEAST, MOST = "total", "minimum", "maximum"
# Volumes are whole kW and factors whole percents, so equivalent volumes differ by 10 W or not at all.
HALF_A_STEP_MW = 5 / MW


@dataclass(frozen=True)
class Candidate:
    offer: Offer
    pay: Remuneration
    percent: int

    def equivalent_w(self, w: int) -> int:
        return w * self.percent // 100


@dataclass(frozen=True)
class Bound:
    condition: str
    winter: int
    position: int  # of its winter in the tender
    kind: str  # empty for the total
    w: int

    def counts(self, offer: Offer) -> bool:
        return 0 <= self.position - offer.first < offer.winters and self.kind in ("", offer.kind)

    def reached(self, candidates: Sequence[Candidate], taken: Mapping[str, int]) -> int:
        return sum(
            each.equivalent_w(taken[each.offer.name]) for each in candidates if self.counts(each.offer)
        )

    def miss(self, reached: int) -> int:
        return max(0, reached - self.w if self.condition == MOST else self.w - reached)


@dataclass(frozen=True)
class Selection:
    taken_w: dict[str, int]
    cost: Fraction
    reached_w: dict[Bound, int]


def bounds(needs: Sequence[Need]) -> list[Bound]:
    found = []
    for position, need in enumerate(needs):
        found.append(Bound(TOTAL, need.winter, position, "", need.total_w))
        for condition, given in ((LEAST, need.least_w), (MOST, need.most_w)):
            found += [
                Bound(condition, need.winter, position, kind, given[kind]) for kind in KINDS if kind in given
            ]
    return found


def select(
    candidates: Sequence[Candidate], needs: Sequence[Need], seconds: int = 600, *, least_excess: bool = False
) -> Selection:
    ordered = sorted(candidates, key=lambda each: each.offer.name)  # so that a tie always falls the same way
    model = _Model(ordered, bounds(needs), seconds, least_excess)
    values = model.program.minimise(model.costs)
    allowed = {TOTAL: 0, LEAST: 0, MOST: 0}
    if values is None:
        allowed = {condition: model.give_way(condition) for condition in model.loosened()}
        values = model.program.minimise(model.costs)
    taken = model.taken(values)
    if any(model.missed(condition, taken) > most for condition, most in allowed.items()):
        raise PortalError("The solver's selection misses a bound when it is checked in whole numbers.")
    cost = sum((each.pay.total(taken[each.offer.name]) for each in ordered), Fraction(0))
    return Selection(taken, cost, {bound: bound.reached(ordered, taken) for bound in model.slacks})


class _Model:
    """A variable per offer says that it is taken, and another counts a divisible one's MW."""

    def __init__(
        self, candidates: Sequence[Candidate], limits: Sequence[Bound], seconds: int, least_excess: bool
    ) -> None:
        self.candidates, self.program = candidates, Program(seconds)
        self.counted = () if least_excess else (MOST,)  # the conditions whose misses are counted, not summed
        self.costs: dict[int, float] = {}
        self.lots: list[tuple[int, int]] = []  # each offer's variable of volume, and the W in one of it
        self._link({each.offer: self._add(each) for each in candidates})
        self.slacks = {bound: self._bound(bound) for bound in limits}

    def _link(self, chosen: Mapping[Offer, int]) -> None:
        """The conditions of reservation (5.2.1), and what a decree imposes."""
        volumes = {
            offer.name: (volume, offer.w // lot)
            for offer, (volume, lot) in zip(chosen, self.lots, strict=True)
        }
        groups: dict[str, dict[int, float]] = {}
        for offer, variable in chosen.items():
            for group in sorted(offer.groups):
                groups.setdefault(group, {})[variable] = 1
            for name in sorted(offer.requires):
                volume, lots = volumes[name]
                self.program.require({volume: 1, variable: -lots}, least=0)
            if offer.imposed:
                volume, lots = volumes[offer.name]
                self.program.require({volume: 1}, least=lots)
        for members in groups.values():
            self.program.require(members, most=1)

    def _add(self, candidate: Candidate) -> int:
        offer, pay, chosen = candidate.offer, candidate.pay, self.program.variable()
        if offer.divisible:
            volume = self.program.variable(offer.w // MW)
            self.program.require({volume: 1, chosen: -(offer.w // MW)}, most=0)
            self.costs |= {chosen: float(pay.starts / 100), volume: float((pay.total(MW) - pay.starts) / 100)}
            self.lots.append((volume, MW))
        else:
            self.costs[chosen] = float(pay.total(offer.w) / 100)
            self.lots.append((chosen, offer.w))
        return chosen

    def _bound(self, bound: Bound) -> int:
        """Its slack is held at zero until the bound has to give way: the MW missed, or 1 if counted."""
        own = [pair for pair in zip(self.candidates, self.lots, strict=True) if bound.counts(pair[0].offer)]
        terms = {variable: each.equivalent_w(lot) / MW for each, (variable, lot) in own}
        is_counted = bound.condition in self.counted
        slack = self.program.variable(0, whole=is_counted)
        if bound.condition == MOST:
            everything = sum(each.offer.w for each, _ in own) / MW + 1
            self.program.require({**terms, slack: -everything if is_counted else -1}, most=bound.w / MW)
        else:
            self.program.require({**terms, slack: 1}, least=bound.w / MW)
        return slack

    def loosened(self) -> tuple[str, ...]:
        for bound, slack in self.slacks.items():
            self.program.limit(slack, NO_BOUND if bound.condition == MOST else bound.w / MW)
        return TOTAL, LEAST, MOST

    def give_way(self, condition: str) -> int:
        """Finds the least by which a condition has to be missed, and holds it to that."""
        terms = {slack: 1.0 for bound, slack in self.slacks.items() if bound.condition == condition}
        if not terms:
            return 0
        least = self.missed(condition, self.taken(self.program.minimise(terms)))
        self.program.require(terms, most=least if condition in self.counted else least / MW + HALF_A_STEP_MW)
        return least

    def missed(self, condition: str, taken: Mapping[str, int]) -> int:
        own = [bound for bound in self.slacks if bound.condition == condition]
        misses = [bound.miss(bound.reached(self.candidates, taken)) for bound in own]
        return sum(map(bool, misses)) if condition in self.counted else sum(misses)

    def taken(self, values: list[float] | None) -> dict[str, int]:
        if values is None:
            raise PortalError("The solver found no selection, although the bounds gave way.")
        pairs = zip(self.candidates, self.lots, strict=True)
        return {each.offer.name: round(values[variable]) * lot for each, (variable, lot) in pairs}
