"""A delivery day: its gates, the schedules in force, and how they match."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from apps.contracts import parameters as register
from apps.contracts.models import Perimeter
from apps.contracts.rules.trades import FC_CONS, FC_PROD
from apps.contracts.services.market import Market
from apps.core.models import Party, Role
from apps.core.rules import calendar, slots
from apps.core.rules.amounts import Ints
from apps.core.services.parameters import Parameters
from apps.nominations.models import Choice, MovedGates, Schedule, Series
from apps.nominations.parameters import GATES
from apps.nominations.rules import checks, gates, matching
from apps.nominations.rules.documents import Codes, Curve, Flow, Trade
from apps.nominations.rules.matching import Match, Plan
from apps.nominations.rules.writing import Original

_CODES = (register.COORDINATOR_EIC, register.AREA_EIC, register.NEIGHBOUR_EIC, register.NEIGHBOUR_AREA_EIC)


class Book:
    """The nominations as they stood at a revision, or as they stand."""

    def __init__(self, revision: int | None = None) -> None:
        self.revision, self.market, self.parameters = revision, Market(revision), Parameters(revision)

    def day(self, day: date) -> "Day":
        return self.days(day, day + calendar.DAY)[0]

    def days(self, first: date, end: date) -> list["Day"]:
        period = {"day__gte": first, "day__lt": end}
        schedules = list(Schedule.objects.at(self.revision).filter(**period).order_by("sender"))
        curves = defaultdict(list)
        for each in Series.objects.filter(schedule__in=[schedule.id for schedule in schedules]):
            curves[each.schedule_id].append(each.curve)
        found = {day: Day(self, day, {}, {}, {}) for day in calendar.days(first, end)}
        for row in schedules:
            plan = Plan(
                Original(row.sender, row.identification, row.version),
                curves[row.id],
                row.dialect,
                row.added_id,
            )
            if row.kind == Schedule.Kind.PARTY:
                found[row.day].plans[row.sender] = plan
            else:
                found[row.day].neighbour[row.kind] = plan
        for choice in Choice.objects.at(self.revision).filter(**period):
            found[choice.day].opted[choice.perimeter, choice.flow] = choice.side
        return list(found.values())

    def codes(self, day: date) -> Codes:
        """Before a code's first day, its first value serves: an old document still gets a named answer."""
        find, changes = self.parameters.find, self.parameters.changes
        return Codes(*(find(each, max(day, min(changes(each), default=day))) or "" for each in _CODES))

    @cached_property
    def _moved(self) -> dict[date, MovedGates]:
        return {each.day: each for each in MovedGates.objects.at(self.revision)}

    def moved(self, day: date) -> MovedGates | None:
        return self._moved.get(day)

    def gates(self, day: date) -> gates.Gates:
        if moved := self.moved(day):
            return gates.Gates(moved.schedules, moved.border, moved.final)
        schedules, border, final = (self.parameters.get(gate, day) for gate in GATES)
        return gates.standard(day, (schedules, border, final))

    def setting(self, day: date) -> checks.Setting:
        kinds = {
            each.eic: each.kind
            for each in self.market.during(day, day + calendar.DAY)
            if not self.market.restriction(each.party_id, day)
        }
        return checks.Setting(day, self.codes(day), kinds, self.market.matrix(day))

    @cached_property
    def coordinator(self) -> str | None:
        return Party.objects.with_role(Role.POWER_COORDINATOR).values_list("id", flat=True).first()

    @cached_property
    def neighbour(self) -> str | None:
        return Party.objects.with_role(Role.POWER_NEIGHBOUR).values_list("id", flat=True).first()


@dataclass(frozen=True)
class Forecast:
    """The area's expected load (6.1.3), in W."""

    consumption: Ints
    production: Ints
    net_import: Ints


@dataclass
class Day:
    book: Book
    day: date
    plans: dict[str, Plan]  # by perimeter
    neighbour: dict[str, Plan]  # its CAS and its CAX
    opted: dict[tuple[str, str], str]

    @cached_property
    def length(self) -> int:
        return len(slots.of_day(self.day))

    @cached_property
    def matches(self) -> list[Match]:
        """With the neighbour's series for codes that are no perimeter here."""
        return matching.match(self.plans, self.neighbour.get(Schedule.Kind.AREA), self.opted, self.length)

    @cached_property
    def _by_perimeter(self) -> dict[str, list[Match]]:
        found = defaultdict(list)
        for each in self.matches:
            for eic in {each.trade.in_party, each.trade.out_party}:
                found[eic].append(each)
        return found

    def matches_of(self, eic: str) -> list[Match]:
        return self._by_perimeter.get(eic, [])

    def partners(self, sender: str) -> set[str]:
        """Whose trades a sender's schedule bears on. A sender that is no perimeter is the neighbour."""
        own = self.matches_of(sender) if sender in self.book.market.perimeters else self.across_the_border
        return {sender, *(eic for each in own for eic in (each.trade.in_party, each.trade.out_party))}

    @property
    def across_the_border(self) -> list[Match]:
        return [each for each in self.matches if each.trade.flow != Flow.INTERNAL]

    @cached_property
    def perimeters(self) -> list[Perimeter]:
        return self.book.market.during(self.day, self.day + calendar.DAY)

    def must_nominate(self, perimeter: Perimeter) -> bool:
        market, trades = self.book.market, any(each.applied.any() for each in self.matches_of(perimeter.eic))
        return not market.restriction(perimeter.party_id, self.day) and not market.exempt_from_nominating(
            perimeter, self.day, trades=trades
        )

    def missing(self) -> list[Perimeter]:
        return [each for each in self.perimeters if each.eic not in self.plans and self.must_nominate(each)]

    def forecast(self, only: str = "") -> Forecast:
        consumption, production, net_import = np.zeros((3, self.length), dtype=np.int64)
        for curve in (
            curve for eic, plan in self.plans.items() if only in ("", eic) for curve in plan.curves
        ):
            consumption += curve.watts * (curve.trade.in_party == FC_CONS)
            production += curve.watts * (curve.trade.out_party == FC_PROD)
        for each in self.across_the_border:
            if only in ("", each.trade.in_party) and self.book.market.active(each.trade.in_party, self.day):
                net_import += each.applied * (1 if each.trade.flow == Flow.IMPORT else -1)
        return Forecast(consumption, production, net_import)

    def open_position(self, eic: str) -> Ints:
        """What a perimeter lacks by its own forecast, with the trades that apply. Positive is short."""
        forecast = self.forecast(eic)
        traded = sum(each.applied * (1 if each.trade.giver == eic else -1) for each in self.matches_of(eic))
        return forecast.consumption - forecast.production + traded

    @cached_property
    def totals(self) -> Match | None:
        """Our net exchange against the neighbour's CAX, where that has come."""
        theirs = self.neighbour.get(Schedule.Kind.TOTAL)
        if theirs is None:
            return None
        trade, ours = Trade(Flow.IMPORT, "", ""), self.forecast().net_import
        sides = [
            Plan(theirs.original, [Curve("NET", 1, checks.EXTERNAL_TOTAL, trade, net)])
            for net in (matching.net_exchange(theirs.curves, self.length), ours)
        ]
        return Match(trade, sides[0], sides[1], self.length)
