"""Selects a tender's offers, and tells each where it stood (Reserve Rules 5.2.2, 5.3.4 and 5.4)."""

import re
from fractions import Fraction

from apps.core.rules.errors import PortalError
from apps.reserve import parameters
from apps.reserve.models import Certificate, Coverage, Exclusion, Need, Offer, Outcome, Plant, Standing
from apps.reserve.rules import offers, points, selection, units
from apps.reserve.rules.selection import Candidate
from apps.reserve.services import certifying
from apps.reserve.services.book import Book
from apps.runs.models import Run

JOB = "reserve-tender"


def _need(row: Need) -> offers.Need:
    def bounds(side: str) -> dict[str, int]:
        given = {kind: getattr(row, f"{side}_{kind.lower()}_w") for kind in units.KINDS}
        return {kind: w for kind, w in given.items() if w is not None}

    scenario = (Fraction(each, 100) for each in (row.cold_starts, row.hot_starts, row.activation_hours))
    return offers.Need(row.winter, row.total_w, bounds("min"), bounds("max"), *scenario)


def equipment(book: Book, name: str) -> set[str]:
    """What can serve only once: the unit, and its generators or its points (note 11, note 77)."""
    unit = book.units.get(name)
    if unit is None:
        return set()
    generators = re.findall(r"[^\s,;+]+", unit.generators.upper()) if isinstance(unit, Plant) else []
    parts = [f"generator|{unit.party_id}|{each}" for each in generators]
    return {f"unit|{name}", *parts, *(f"point|{point.name}" for point in book.points(name))}


class Selector:
    def __init__(self, book: Book, run: Run) -> None:
        self.book, self.run, self.tender = book, run, run.variant
        self.needs = [_need(row) for row in book.rows(Need, "winter", tender=self.tender)]
        self.rows = {row.offer: row for row in book.rows(Offer, "offer", tender=self.tender)}
        if not self.rows:
            raise PortalError(f"{self.tender} has no offers. Load reserve_offers.")
        self.offers = {name: self._offer(row) for name, row in self.rows.items()}
        hours = book.parameters.get(parameters.WINTER_HOURS, run.period)
        self.pays = {name: offers.remuneration(each, self.needs, hours) for name, each in self.offers.items()}
        self.struck = {each.offer: each.reason for each in book.rows(Exclusion, tender=self.tender)}
        self.certificates = {
            each.unit: each for each in Certificate.objects.filter(run=run.arguments["certification"])
        }
        self.faults = {name: self._faults(row) for name, row in self.rows.items()}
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

    def _offer(self, row: Offer) -> offers.Offer:
        return offers.Offer(
            *(row.offer, row.kind, row.w, row.winters, row.reservation_cents, row.cold_start_cents),
            *(row.hot_start_cents, row.variable_cents, row.divisible),
            frozenset({*row.exclusive_groups.split(), *equipment(self.book, row.unit)}),
        )

    def _faults(self, row: Offer) -> list[str]:
        found = (
            [f"The reserve operator left it out: {self.struck[row.offer]}"]
            if row.offer in self.struck
            else []
        )
        if row.winters > len(self.needs):
            found.append("It covers more winters than the tender has.")
        if not row.unit:
            return found
        unit, own = self.book.units.get(row.unit), equipment(self.book, row.unit)
        if unit is None or (unit.party_id, unit.kind) != (row.party_id, row.kind):
            return [*found, f"{row.unit} is not an {row.kind} unit of {row.party_id}."]
        for other in self.book.contracts.values():
            overlaps = any(other.covers(need.winter) for need in self.needs[: row.winters])
            if other.tender != self.tender and overlaps and own & equipment(self.book, other.unit):
                found.append(f"{row.unit} is already bound by a contract in those winters.")
        if isinstance(unit, Plant):
            return found + [f"{row.unit} has a Pmax of {units.mw(unit.pmax_w)} MW."] * (row.w > unit.pmax_w)
        for point in self.book.points(row.unit):
            found += points.faults(point, unit.mode, row.w)
            if reason := self.run.arguments["barred"].get(point.name):
                found += [f"{point.name} is barred from this tender.", reason]
        certificate = self.certificates.get(row.unit)
        if certificate is None or certificate.fingerprint != certifying.fingerprint(self.book, unit):
            found.append(
                f"{row.unit} is not certified for this tender as it now stands (Reserve Rules 5.3.1)."
            )
        elif row.w > certificate.most_w:
            found.append(
                f"{row.unit} is certified for {units.mw(certificate.most_w)} MW (Reserve Rules 5.3.1)."
            )
        return list(dict.fromkeys(found))

    def select(self) -> tuple[list[Standing], list[Coverage]]:
        seconds = self.book.parameters.get(parameters.SOLVER_SECONDS, self.run.period)
        found = selection.select(list(self.candidates.values()), self.needs, seconds)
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
            if offered and not larger and len(whole) < len(self.needs):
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
        if taken_w[row.offer]:
            return said + ["More of it would have cost more than the need requires."] * (
                taken_w[row.offer] < row.w
            )
        groups = self.offers[row.offer].groups
        rivals = [self.rows[name] for name, w in taken_w.items() if w and groups & self.offers[name].groups]
        if own := [each.offer for each in rivals if each.party_id == row.party_id]:
            return [*said, f"It excludes {', '.join(own)}, which was selected."]
        return [*said, "No set of offers that holds it meets the need for less."]
