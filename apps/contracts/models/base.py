"""What the facts of the electricity market share."""

from datetime import date
from typing import Any, Self

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateRangeField, RangeOperators
from django.db import models
from django.db.models import F, Func, Q, Value

from apps.core.models import EVERYTHING, NOTHING, Actor, Fact, FactQuerySet, Party, Role

OPERATORS = (Role.POWER_TSO, Role.POWER_DSO)
MARKET = (Role.POWER_COORDINATOR, Role.POWER_BRP, *OPERATORS, Role.POWER_NEIGHBOUR, Role.REGULATOR)


def party_link(**options: Any) -> Any:
    return models.ForeignKey(Party, models.PROTECT, related_name="+", **options)


def has_a_day(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(condition=Q(end=None) | Q(end__gt=F("start")), name=f"{name}_has_a_day")


def one_at_a_time(name: str, *key: str, **only: str) -> ExclusionConstraint:
    """No two periods in force overlap for one key. Ranges of hashes need no btree_gist."""
    hashes = [Func(column, Value(0), function="hashtextextended") for column in key]
    ranges: list[Func] = [
        Func(each, each, Value("[]"), function="int8range", output_field=BigIntegerRangeField())
        for each in hashes
    ]
    ranges.append(Func("start", "end", function="daterange", output_field=DateRangeField()))
    return ExclusionConstraint(
        name=name,
        condition=Q(retired=None, **only),
        expressions=[(each, RangeOperators.OVERLAPS) for each in ranges],
    )


class PeriodQuerySet(FactQuerySet):
    def at(self, revision: int | None) -> Self:
        """As of a revision, or as things stand."""
        return self.current() if revision is None else self.as_of(revision)

    def on(self, day: date) -> Self:
        return self.filter(start__lte=day).reaching(day)

    def during(self, start: date, end: date) -> Self:
        return self.filter(start__lt=end).reaching(start)

    def reaching(self, day: date) -> Self:
        """Periods that have a day from that one on."""
        return self.filter(Q(end=None) | Q(end__gt=day) & Q(end__gt=F("start")))


class PowerFact(Fact):
    staff = (Role.POWER_COORDINATOR,)
    objects = PeriodQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Fact.Meta):
        abstract = True

    @classmethod
    def for_the_market(cls, actor: Actor) -> Q:
        """What `belonging_to` answers for facts that everyone in the electricity market may know."""
        return EVERYTHING if actor.has_role(*MARKET) else NOTHING
