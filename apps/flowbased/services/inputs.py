"""A day's facts as they stood at a revision, with a note of what was read and what must be flagged."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from django.db.models import Q

from apps.core.models import Fact
from apps.core.services import bulk
from apps.core.services.parameters import Parameter, Parameters
from apps.flowbased import parameters
from apps.flowbased.models import (
    Adjustment,
    Border,
    Branch,
    Constraint,
    Contingency,
    ExternalLimit,
    FlowError,
    GridModel,
    Order,
    ReferenceFlow,
    RemedialAction,
    ShiftKey,
)
from apps.flowbased.rules import hours, units
from apps.flowbased.rules.borders import Borders, incidence
from apps.flowbased.rules.domains import Unusable
from apps.flowbased.rules.solver import Floats
from apps.runs.rules import Flagged

F = TypeVar("F", bound=Fact)
T = TypeVar("T")


class Inputs:
    def __init__(self, day: date, revision: int) -> None:
        self.day, self.revision, self.hours = day, revision, hours.of_day(day)
        self.parameters = Parameters(revision)
        self.sources: set[int] = set()
        self._flags: dict[Flagged, None] = {}
        # Spanning reaches into the days before and after.
        reach = hours.HOUR * self.get(parameters.SPANNING_HOURS)
        self._first, self._last = self.hours[0] - reach, self.hours[-1] + reach

    def get(self, parameter: Parameter[T], tso: str = "") -> T:
        value = self.parameters.find(parameter, self.day, tso)
        assert value is not None
        return value

    def flag(self, subject: datetime | str, flag: str, detail: str, *audience: str) -> None:
        """Once, however often it is raised. The hours of other days are their own runs' to flag."""
        if isinstance(subject, datetime):
            if subject not in self.hours:
                return
            subject = hours.name(subject)
        self._flags[Flagged(subject, flag, detail, audience)] = None

    @property
    def flags(self) -> list[Flagged]:
        return list(self._flags)

    def read(self, model: type[F], *conditions: Q, order: Sequence[str] = ("id",)) -> list[F]:
        rows = list(model.objects.as_of(self.revision).filter(*conditions).order_by(*order))
        self.sources.update(row.added_id for row in rows)
        return rows

    def at(self, model: type[F], hour: datetime) -> list[F]:
        return self.read(model, Q(start=hour))

    def _standing(self, model: type[F]) -> list[F]:
        during = Q(start__lte=self._last) & (Q(end=None) | Q(end__gt=self._first))
        return self.read(model, during, order=("start", "id"))

    @cached_property
    def _standings(self) -> dict[type, list[Any]]:
        return {
            each: self._standing(each)
            for each in (Branch, ExternalLimit, GridModel, RemedialAction, ShiftKey)
        }

    def in_force(self, model: type[F], hour: datetime, key: Callable[[F], Hashable]) -> list[F]:
        """Of the rows with one key that hold in that hour, those that start last."""
        groups: dict[Hashable, list[Any]] = defaultdict(list)
        for row in self._standings[model]:
            if row.start <= hour and (row.end is None or hour < row.end):
                groups[key(row)].append(row)
        return [row for rows in groups.values() for row in rows if row.start == rows[-1].start]

    def flow_errors(self, start: datetime) -> dict[str, list[float]]:
        """For each critical branch that starts then, its observed less its predicted flows before, in MW."""
        names = [row.cnec for row in self._standings[Branch] if row.start == start]
        since = start - timedelta(days=self.get(parameters.FRM_DAYS))
        rows = FlowError.objects.as_of(self.revision).filter(
            cnec__in=names, start__gte=since, start__lt=start
        )
        frame = bulk.read(rows, "cnec", "added_id", "observed_w", "predicted_w")
        self.sources.update(frame["added_id"].unique().tolist())
        errors = (frame["observed_w"] - frame["predicted_w"]) / units.W_PER_MW
        return {str(cnec): own.tolist() for cnec, own in errors.groupby(frame["cnec"])}

    @cached_property
    def contingencies(self) -> dict[str, list[tuple[str, str]]]:
        found = defaultdict(list)
        for row in self.read(Contingency, order=("kind", "element")):
            found[row.contingency].append((row.kind, row.element))
        return dict(found)

    @cached_property
    def orders(self) -> list[Order]:
        return self.read(
            Order, Q(start__range=(self.hours[0], self.hours[-1])), order=("start", "party", "name")
        )

    @cached_property
    def border_rows(self) -> dict[datetime, list[Border]]:
        found = defaultdict(list)
        for row in self.read(Border, Q(start__range=(self._first, self._last)), order=("source", "sink")):
            found[row.start].append(row)
        return found

    def border_hubs(self, hour: datetime) -> tuple[str, ...]:
        return tuple(sorted({hub for row in self.border_rows[hour] for hub in (row.source, row.sink)}))

    def _within(self, hour: datetime, hubs: tuple[str, ...]) -> list[Border]:
        return [row for row in self.border_rows[hour] if row.source in hubs and row.sink in hubs]

    def borders(self, hour: datetime, hubs: tuple[str, ...]) -> Borders:
        rows = self._within(hour, hubs)
        figures = np.array([(row.lta_w, row.ltn_w, row.extra_w or 0) for row in rows]).reshape(-1, 3)
        return Borders(hubs, tuple((row.source, row.sink) for row in rows), *(figures.T / units.W_PER_MW))

    def reference_programme(self, hour: datetime, hubs: tuple[str, ...]) -> Floats | None:
        """The net positions of the reference day's exchanges, where they are given."""
        rows = [row for row in self._within(hour, hubs) if row.reference_w is not None]
        if not rows:
            return None
        exchanges = np.array([row.reference_w for row in rows]) / units.W_PER_MW
        return exchanges @ incidence(hubs, [(row.source, row.sink) for row in rows])

    def is_awaited(self, hour: datetime) -> bool:
        """Somebody has sent something for this hour."""
        return bool(self.border_rows[hour]) or hour in self._traded or bool(self.at(Adjustment, hour))

    @cached_property
    def _traded(self) -> set[datetime]:
        return {order.start for order in self.orders}


def ptdf_matrix(rows: Iterable[Constraint | ReferenceFlow]) -> tuple[tuple[str, ...], Floats]:
    unpacked = [units.unpacked(row.ptdfs) for row in rows]
    if len({tuple(each) for each in unpacked}) > 1:
        raise Unusable("Its constraints have PTDFs for different hubs.")
    return tuple(unpacked[0]), np.array([list(each.values()) for each in unpacked]) / 10**units.PTDF_PLACES
