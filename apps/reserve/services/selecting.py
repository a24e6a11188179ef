"""Selects a tender's offers, and tells each where it stood (Reserve Rules 5.2.2, 5.3.4 and 5.4)."""

from fractions import Fraction
from itertools import combinations

from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed
from apps.reserve import parameters
from apps.reserve.models import Coverage, Decree, Need, Offer, Outcome, Plant, Standing
from apps.reserve.rules import offers, selection, units
from apps.reserve.rules.selection import Candidate
from apps.reserve.services.book import Book
from apps.reserve.services.eligibility import Judge, equipment, first_winter
from apps.reserve.services.valuing import Valuer
from apps.runs.models import Run

JOB = "reserve-tender"


def _need(row: Need) -> offers.Need:
    def bounds(side: str) -> dict[str, int]:
        given = {kind: getattr(row, f"{side}_{kind.lower()}_w") for kind in units.KINDS}
        return {kind: w for kind, w in given.items() if w is not None}

    scenario = (Fraction(each, 100) for each in (row.cold_starts, row.hot_starts, row.activation_hours))
    return offers.Need(row.winter, row.total_w, bounds("min"), bounds("max"), *scenario)


class Selector:
    def __init__(self, book: Book, run: Run) -> None:
        self.book, self.run, self.tender = book, run, run.variant
        self.needs = [_need(row) for row in book.rows(Need, "winter", tender=self.tender)]
        self.rows = {row.offer: row for row in book.rows(Offer, "offer", tender=self.tender)}
        if not self.rows:
            raise PortalError(f"{self.tender} has no offers. Load reserve_offers.")
        self.decrees = {each.offer: each for each in book.rows(Decree, tender=self.tender)}
        links = self._links()
        judge = Judge(book, run, [need.winter for need in self.needs], self.decrees)
        self.faults = judge.faults(self.rows, links)
        self.valuer, self.remarks = Valuer(book, self.tender, run.period), dict[str, list[str]]()
        self.offers = {name: self._offer(row, links[name]) for name, row in self.rows.items()}
        hours = book.parameters.get(parameters.WINTER_HOURS, run.period)
        self.pays = {name: offers.remuneration(each, self.needs, hours) for name, each in self.offers.items()}
        eligible = [each for each in self.offers.values() if not self.faults[each.name]]
        self.ranks = offers.ranks(
            eligible,
            {each.name: self.pays[each.name].total(each.w) for each in eligible},
            book.parameters.get(parameters.FACTOR_STEP, run.period) * units.MW,
            book.parameters.get(parameters.FACTORS, run.period),
        )
        self.candidates = {
            each.name: Candidate(
                each, self.pays[each.name], self.ranks[each.name].percent if each.kind == units.SDR else 100
            )
            for each in eligible
        }

    def _links(self) -> dict[str, frozenset[str]]:
        """What each offer requires. An imposed one is taken whatever its bidder's conditions."""
        names = {name.upper(): name for name in self.rows}
        return {
            name: frozenset(() if name in self.decrees else (names[each] for each in row.requires.split()))
            for name, row in self.rows.items()
        }

    def _offer(self, row: Offer, requires: frozenset[str]) -> offers.Offer:
        decree = self.decrees.get(row.offer)
        prices, self.remarks[row.offer] = self.valuer.prices(row, decree)
        opening = self.needs[0].winter
        if (first := first_winter(self.book, row, opening)) > opening:
            remark = f"An older contract binds the plant, so the offer runs from {units.winter_name(first)}."
            self.remarks[row.offer].append(remark)
        if row.kind == units.SDR and prices["hot_start_cents"] != prices["cold_start_cents"]:
            detail = "A portfolio is paid its cold start's price for every start (Reserve Rules 6.3.3)."
            self.book.flag(row.offer, "two_start_prices", detail, row.party_id)
        return offers.Offer(
            name=row.offer,
            kind=row.kind,
            w=decree.w if decree else row.w,
            winters=row.winters,
            divisible=row.divisible and not decree,
            groups=frozenset({*row.exclusive_groups.split(), *equipment(self.book, row.unit)}),
            requires=requires,
            imposed=decree is not None,
            first=first - opening,
            **prices,
        )

    def _check_decrees(self) -> None:
        imposed = [self.offers[name] for name in sorted(self.decrees)]
        for each in imposed:
            if faults := self.faults[each.name]:
                raise PortalError(f"A decree imposes {each.name}, which can't be taken. {' '.join(faults)}")
        for one, other in combinations(imposed, 2):
            if one.groups & other.groups:
                raise PortalError(
                    f"Decrees impose both {one.name} and {other.name}, which exclude each other."
                )

    def select(self) -> tuple[list[Standing], list[Coverage]]:
        self._check_decrees()
        get, day = self.book.parameters.get, self.run.period
        found = selection.select(
            list(self.candidates.values()),
            self.needs,
            get(parameters.SOLVER_SECONDS, day),
            least_excess=bool(get(parameters.LEAST_EXCESS, day)),
        )
        self._flag_missing_offers()
        self._flag_shared_groups()
        dearest = {name: self._unit_cost(each) for name, each in self.candidates.items()}
        places = {name: place for place, name in enumerate(sorted(dearest, key=dearest.__getitem__), 1)}
        return (
            [self._standing(row, found.taken_w, places) for row in self.rows.values()],
            [self._coverage(bound, reached) for bound, reached in found.reached_w.items()],
        )

    @staticmethod
    def _unit_cost(each: Candidate) -> Fraction:
        return each.pay.total(each.offer.w) / (each.equivalent_w(each.offer.w) * each.offer.winters)

    def _flag_missing_offers(self) -> None:
        """A plant's largest configuration has to be offered whole, for each length of contract (5.2.1)."""
        plants = [each for each in self.book.units.values() if isinstance(each, Plant)]
        for plant in plants:
            own = equipment(self.book, plant.unit)
            offered = [row for row in self.rows.values() if own & equipment(self.book, row.unit)]
            larger = any(
                each.pmax_w > plant.pmax_w and own & equipment(self.book, each.unit) for each in plants
            )
            whole = {row.winters for row in offered if row.w >= plant.pmax_w}
            bound = max((self.offers[row.offer].first for row in offered), default=0)
            if offered and not larger and len(whole) < len(self.needs) - bound:
                detail = (
                    f"{plant.unit} is not offered whole for each length of contract (Reserve Rules 5.2.1)."
                )
                self.book.flag(plant.unit, "not_offered_whole", detail, plant.party_id)

    def _flag_shared_groups(self) -> None:
        """It can be meant. More often, "PLANT A" and "PLANT B" were read as sharing the group PLANT."""
        parties: dict[str, set[str]] = {}
        for row in self.rows.values():
            for group in row.exclusive_groups.split():
                parties.setdefault(group, set()).add(row.party_id)
        for group in sorted(name for name, own in parties.items() if len(own) > 1):
            detail = f"Several providers have offers in the group {group}, of which one at most is taken."
            self.book.flag(self.tender, "shared_group", detail)

    def _coverage(self, bound: selection.Bound, reached_w: int) -> Coverage:
        if miss := bound.miss(reached_w):
            winter, what, size = units.winter_name(bound.winter), bound.kind or "SGR+SDR", units.mw(miss)
            detail = (
                f"In {winter}, {what} passes its maximum by {size} MW, to meet the other conditions."
                if bound.condition == selection.MOST
                else f"In {winter}, the offers leave {what} {size} MW short."
            )
            self.book.flag(self.tender, "bound_gave_way", detail)
        return Coverage(
            run=self.run,
            winter=bound.winter,
            condition=bound.condition,
            kind=bound.kind,
            bound_w=bound.w,
            reached_w=reached_w,
            gave_way=miss > 0,
        )

    def _standing(self, row: Offer, taken_w: dict[str, int], places: dict[str, int]) -> Standing:
        pay, candidate, w = self.pays[row.offer], self.candidates.get(row.offer), taken_w.get(row.offer, 0)
        outcome = Outcome.SELECTED if w == row.w else Outcome.PARTLY if w else Outcome.PASSED
        return Standing(
            run=self.run,
            audience=[row.party_id],
            tender=self.tender,
            offer=row.offer,
            party=row.party_id,
            kind=row.kind,
            w=row.w,
            reservation_cents=units.rounded(pay.reservation_per_w * row.w),
            starts_cents=units.rounded(pay.starts),
            energy_cents=units.rounded(pay.energy_per_w * row.w),
            total_cents=units.rounded(pay.total(row.w)),
            percent=candidate.percent if candidate else None,
            equivalent_w=candidate.equivalent_w(row.w) if candidate else 0,
            selected_w=w,
            selected_cents=units.rounded(pay.total(w)),
            outcome=outcome if candidate else Outcome.EXCLUDED,
            explanation=self._explanation(row, taken_w, places) if candidate else self.faults[row.offer],
        )

    def _explanation(self, row: Offer, taken_w: dict[str, int], places: dict[str, int]) -> list[str]:
        said = [
            f"By its cost per equivalent MW and winter, it is number {places[row.offer]} of {len(places)}."
        ]
        if (rank := self.ranks.get(row.offer)) and rank.percent < 100:
            said.append(f"With the cheaper SDR offers before it, it counts for {rank.percent}% of its MW.")
        said += self.remarks[row.offer]
        offer, groups = self.offers[row.offer], self.offers[row.offer].groups
        if offer.requires:
            said.append(f"It can be taken only with all of {listed(sorted(offer.requires))}.")
        if taken_w[row.offer] == offer.w:
            return said
        if taken_w[row.offer]:
            return [*said, "More of it would have cost more than the need requires."]
        rivals = [self.rows[name] for name, w in taken_w.items() if w and groups & self.offers[name].groups]
        if own := [each.offer for each in rivals if each.party_id == row.party_id]:
            return [*said, f"It excludes {', '.join(own)}, which was selected."]
        return [*said, "No set of offers that holds it meets the need for less."]
