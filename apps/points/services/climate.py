"""The temperatures and matrices in force, read once and only when needed."""

from datetime import date
from functools import cached_property

import numpy as np

from apps.core.services.parameters import Parameters
from apps.points.rules.annual import Shape
from apps.profiling import parameters
from apps.profiling.models import ProfileRow, Temperature
from apps.profiling.rules import keys


class Climate:
    def __init__(self, known: Parameters) -> None:
        self.parameters = known
        self._matrices: dict[str, list[keys.Matrix]] = {}

    @cached_property
    def temperatures(self) -> dict[date, int]:
        return dict(Temperature.objects.current().values_list("date", "celsius"))

    def matrix(self, profile: str, day: date) -> keys.Matrix | None:
        if profile not in self._matrices:
            rows: dict[date, dict[str, keys.Floats]] = {}
            stored = ProfileRow.objects.current().filter(profile=profile).order_by("-valid_from")
            for start, row, *values in stored.values_list("valid_from", "row", *keys.HOURS):
                rows.setdefault(start, {})[row] = np.array(values) / 10**keys.KEY_PLACES
            self._matrices[profile] = [keys.Matrix(profile, start, own) for start, own in rows.items()]
        return next((each for each in self._matrices[profile] if each.valid_from <= day), None)

    def shape(self, profile: str, day: date, *, lenient: bool = False) -> Shape:
        """The profile as it holds on that day."""
        parts = keys.components(profile, float(self.parameters.get(parameters.HEATING_SHARE, day)))
        return Shape(
            list(parts.values()),
            [self.matrix(name, day) for name in parts],
            self.temperatures,
            self.parameters.get(parameters.SUMMER_MONTHS, day),
            lenient,
        )
