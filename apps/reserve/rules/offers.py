"""What an offer costs over its winters, and how many MW it counts for (Reserve Rules 5.4, Annex 1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from apps.reserve.rules.units import MW, SDR


@dataclass(frozen=True)
class Need:
    """One winter of the minister's instruction. Bounds are in equivalent W, by kind of offer."""

    winter: int
    total_w: int
    least_w: dict[str, int]
    most_w: dict[str, int]
    cold_starts: Fraction
    hot_starts: Fraction
    activation_hours: Fraction


@dataclass(frozen=True)
class Offer:
    name: str
    kind: str
    w: int
    winters: int  # how many it covers
    reservation_cents: int
    cold_start_cents: int = 0
    hot_start_cents: int = 0
    variable_cents: int = 0
    divisible: bool = False
    groups: frozenset[str] = frozenset()
    requires: frozenset[str] = frozenset()  # it is taken only where each of these is taken whole
    imposed: bool = False
    first: int = 0  # the position in the tender of its first winter


@dataclass(frozen=True)
class Remuneration:
    """Exact cents, over all of an offer's winters."""

    reservation_per_w: Fraction
    energy_per_w: Fraction
    starts: Fraction

    def total(self, w: int) -> Fraction:
        return (self.reservation_per_w + self.energy_per_w) * w + self.starts if w else Fraction(0)


@dataclass(frozen=True)
class Rank:
    cumulated_w: int
    percent: int  # the equivalence factor


def remuneration(offer: Offer, needs: Sequence[Need], winter_hours: int) -> Remuneration:
    own = needs[offer.first :][: offer.winters]
    return Remuneration(
        Fraction(offer.reservation_cents * winter_hours * len(own), MW),
        Fraction(offer.variable_cents, MW) * sum(need.activation_hours for need in own),
        sum(
            (
                need.cold_starts * offer.cold_start_cents + need.hot_starts * offer.hot_start_cents
                for need in own
            ),
            Fraction(0),
        ),
    )


def factor(cumulated_w: int, step_w: int, percents: Sequence[int]) -> int:
    """Table 2. A step's upper end belongs to it, and the last step has no end."""
    return percents[min(max(cumulated_w - 1, 0) // step_w, len(percents) - 1)]


def ranks(
    offers: Sequence[Offer], totals: dict[str, Fraction], step_w: int, percents: Sequence[int]
) -> dict[str, Rank]:
    """The merit order of the SDR offers for the same winters. Exclusive ones share their largest's place."""

    def merit(offer: Offer) -> tuple[Fraction, str]:
        return totals[offer.name] / offer.w, offer.name

    found: dict[str, Rank] = {}
    for winters in {offer.winters for offer in offers}:
        alike = [offer for offer in offers if offer.kind == SDR and offer.winters == winters]
        places: dict[Offer, list[Offer]] = {}
        for offer in sorted(alike, key=lambda each: (-each.w, merit(each))):
            largest = next((each for each in places if each.groups & offer.groups), offer)
            places.setdefault(largest, []).append(offer)
        cumulated = 0
        for largest in sorted(places, key=merit):
            cumulated += largest.w
            rank = Rank(cumulated, factor(cumulated, step_w, percents))
            found |= {offer.name: rank for offer in places[largest]}
    return found
