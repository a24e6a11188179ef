"""A delivery day as one actor may see it."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.urls import reverse

from apps.contracts.models import Perimeter
from apps.core.models import Actor, Role
from apps.core.rules import calendar, quarters
from apps.nominations.rules.documents import Flow
from apps.nominations.rules.gates import Gates
from apps.nominations.rules.matching import Match, State
from apps.nominations.services.days import Book, Day, Forecast

ROLES = (Role.POWER_COORDINATOR, Role.POWER_BRP, Role.POWER_TSO, Role.POWER_DSO, Role.POWER_NEIGHBOUR)


@dataclass
class Overview:
    day: Day
    actor: Actor

    def __str__(self) -> str:
        return str(self.day.day)

    def get_absolute_url(self) -> str:
        return reverse("nominations-day", args=[self.day.day])

    @property
    def is_staff(self) -> bool:
        return self.actor.has_role(Role.POWER_COORDINATOR)

    @property
    def sees_border(self) -> bool:
        return self.is_staff or self.actor.has_role(Role.POWER_NEIGHBOUR)

    @cached_property
    def gates(self) -> Gates:
        return self.day.book.gates(self.day.day)

    @cached_property
    def perimeters(self) -> list[Perimeter]:
        return [each for each in self.day.perimeters if self.is_staff or each.party_id == self.actor.party_id]

    @cached_property
    def missing(self) -> list[Perimeter]:
        return [
            each
            for each in self.perimeters
            if each.eic not in self.day.plans and self.day.must_nominate(each)
        ]

    @cached_property
    def matches(self) -> list[Match]:
        own = {each.eic for each in self.perimeters}
        return [
            each
            for each in self.day.matches
            if own & {each.trade.in_party, each.trade.out_party}
            or (self.sees_border and each.trade.flow != Flow.INTERNAL)
        ]

    @property
    def mismatches(self) -> list[Match]:
        return [each for each in self.matches if each.state == State.MISMATCH]

    @property
    def waiting(self) -> list[Match]:
        return [each for each in self.matches if each.state == State.WAITING]

    @property
    def forecast(self) -> Forecast | None:
        """The transmission operator plans its reserves by it (6.1.2)."""
        return self.day.forecast() if self.actor.has_role(Role.POWER_COORDINATOR, Role.POWER_TSO) else None

    def gate_of(self, match: Match) -> datetime:
        """After 14:30, a party can still choose between its two nominations across the border."""
        return self.gates.schedules if match.trade.flow == Flow.INTERNAL else self.gates.border


def span(first: date, end: date, actor: Actor) -> list[Overview]:
    return [Overview(day, actor) for day in Book().days(first, end)]


def due(actor: Actor, at: datetime) -> list[Overview]:
    """The days whose gates come next: up to the first working day that is still open."""
    book, first = Book(), quarters.day_of(at) + calendar.DAY
    last = first
    while not calendar.is_working_day(last) or book.gates(last).schedules < at:
        last += calendar.DAY
    return [each for each in span(first, last + calendar.DAY, actor) if at <= each.gates.border]
