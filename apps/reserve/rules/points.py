"""Which delivery points may be part of an SDR portfolio (Reserve Rules 5.3.1 and 5.3.2)."""

from dataclasses import dataclass

import numpy as np

from apps.core.rules.amounts import Ints
from apps.reserve.rules.units import mw

DROP_BY, DROP_TO = "drop_by", "drop_to"
TRANSMISSION, CDS = "transmission", "cds"
IN_DISTRIBUTION = ("distribution", "distribution_submeter")
KINDS = (TRANSMISSION, IN_DISTRIBUTION[0], CDS, "transmission_submeter", IN_DISTRIBUTION[1])
ICH, R1 = SERVICES = ("ich", "r1")


@dataclass(frozen=True)
class Point:
    name: str
    kind: str
    limit_w: int  # its shedding limit, or its unsheddable margin
    most_w: int | None = None  # what its distribution operator lets it shed
    consent: bool = True
    ich_limit_w: int | None = None
    r1_floor_w: int | None = None  # its upward primary reserve plus its minimum offtake
    other_service: bool = False

    @property
    def services(self) -> list[str]:
        """Those that it gives beside SDR, each of which takes a combined test (note 19)."""
        limits = {ICH: self.ich_limit_w, R1: self.r1_floor_w}
        return [service for service, limit in limits.items() if limit is not None]

    def capped(self, power_w: Ints) -> Ints:
        return power_w if self.most_w is None else np.minimum(power_w, self.most_w)

    def available(self, offtake_w: Ints) -> Ints:
        return self.capped(np.maximum(offtake_w - self.limit_w, 0))


def only_drop_by(point: str) -> str:
    return f"{point} is in a distribution network, which allows only drop-by (Reserve Rules 5.3.2)."


def faults(point: Point, mode: str, rref_w: int) -> list[str]:
    found = []
    if not point.consent:
        found.append(f"The grid user of {point.name} has not agreed to take part (Reserve Rules 5.3.1).")
    if mode == DROP_TO and point.kind in IN_DISTRIBUTION:
        found.append(only_drop_by(point.name))
    if point.other_service:
        found.append(f"{point.name} gives a service that can't be combined with SDR (Reserve Rules 5.3.1).")
    if point.ich_limit_w is not None:
        if mode != DROP_TO or point.kind not in (TRANSMISSION, CDS):
            found.append(
                f"{point.name} gives ICH, which combines only with drop-to at a transmission or CDS point "
                "(Reserve Rules 5.3.1)."
            )
        elif point.ich_limit_w <= rref_w + point.limit_w:
            found.append(
                f"The ICH shedding limit of {point.name} must be above {mw(rref_w + point.limit_w)} MW, "
                "the offer plus its SDR limit (Reserve Rules 5.3.1)."
            )
    if point.r1_floor_w is not None and point.limit_w <= point.r1_floor_w:
        found.append(
            f"The limit of {point.name} must be above {mw(point.r1_floor_w)} MW, its primary reserve "
            "plus its minimum offtake (Reserve Rules 5.3.1)."
        )
    return found
