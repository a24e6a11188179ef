"""What settlement, which stands above this app, tells it. It registers a source of each kind."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime

# For a year: by EIC, by the first day of each month that is published, the Wh that passed through it.
Volumes = Callable[[int], Mapping[str, Mapping[date, int]]]


@dataclass(frozen=True)
class Exposure:
    unpaid_cents: int = 0  # invoiced, and neither paid nor called from the guarantee
    running_cents: int = 0  # an estimate of what is delivered and not yet invoiced; positive is owed


Exposures = Callable[[datetime], Mapping[str, Exposure]]  # by EIC

_volumes: list[Volumes] = []
_exposures: list[Exposures] = []


def volume_source(function: Volumes) -> Volumes:
    _volumes.append(function)
    return function


def exposure_source(function: Exposures) -> Exposures:
    _exposures.append(function)
    return function


def volumes(year: int) -> dict[str, Mapping[date, int]]:
    return {eic: months for source in _volumes for eic, months in source(year).items()}


def exposures(at: datetime) -> dict[str, Exposure]:
    return {eic: exposure for source in _exposures for eic, exposure in source(at).items()}
