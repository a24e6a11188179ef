"""Pay and penalties for being available and for delivering (Reserve Rules 5.2.5, 5.3.5, 6.2.4, 6.3.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from apps.core.rules.amounts import Ints
from apps.reserve.rules.points import DROP_TO, Point
from apps.reserve.rules.series import Bools


@dataclass(frozen=True)
class PlantControl:
    """Energies as `units` counts them."""

    required: int
    short_in_ramp: int
    off_in_delivery: int
    failed_start: bool


@dataclass(frozen=True)
class PortfolioControl:
    baseline_w: Ints
    required_w: Ints
    shed_w: Ints
    tolerance_w: int
    short: int
    late: bool


@dataclass(frozen=True)
class Record:
    """How one activation that the operator asked for went."""

    penalised: bool
    required: int
    shed: int
    quarters: int


@dataclass(frozen=True)
class Sanction:
    after: int  # the position of the activation from whose end it holds
    most_w: int | None  # the power that counts as available; None lifts an earlier limit
    reason: str  # why the unit is out of the next tender


def missing(contracted_w: int, available_w: Ints, coordinated_w: Ints) -> tuple[Ints, Ints]:
    """The power that a plant lacks in each quarter-hour: with the operator's agreement, and without."""
    lacking = np.maximum(contracted_w - np.maximum(available_w, 0), 0)
    excused = np.minimum(lacking, coordinated_w)
    return excused, lacking - excused


def plant(
    required_w: Ints, injected_w: Ints, ramp: int, tolerance_w: int, due: tuple[int, int]
) -> PlantControl:
    """The first `ramp` quarter-hours are the ramp-up (notes 42 and 43).

    `due` is the delivery's first quarter-hour at its first set point, and the plant's Pmin.
    """
    short = required_w - injected_w
    at, pmin_w = min(ramp + due[0], len(short) - 1), due[1]
    return PlantControl(
        required=int(required_w.sum()),
        short_in_ramp=int(short[:ramp][short[:ramp] > tolerance_w].sum()),
        off_in_delivery=int(np.maximum(np.abs(short[ramp:]) - tolerance_w, 0).sum()),
        failed_start=bool(injected_w[ramp] < pmin_w - tolerance_w or short[at] > tolerance_w),
    )


def portfolio(
    mode: str,
    rref_w: int,
    points: Sequence[Point],
    baselines: Sequence[Ints],
    offtakes: Sequence[Ints],
    percent: Fraction,
) -> PortfolioControl:
    """SDR_REQ and SDR_Sup over the delivery, with a tolerance of `percent` of Rref plus the limit."""
    limit_w, baseline = sum(point.limit_w for point in points), np.sum(baselines, axis=0)
    room = np.maximum(baseline - limit_w, 0)
    required = room if mode == DROP_TO else np.minimum(room, rref_w)
    rows = zip(points, baselines, offtakes, strict=True)
    reduction = np.sum([point.capped(usual - taken) for point, usual, taken in rows], axis=0)
    shed = np.clip(reduction, 0, room if mode == DROP_TO else rref_w)
    tolerance_w = int((rref_w + limit_w) * percent / 100)
    short = np.maximum(required - tolerance_w - shed, 0)
    return PortfolioControl(baseline, required, shed, tolerance_w, int(short.sum()), late=bool(short[0]))


def sanctions(
    records: Sequence[Record], in_a_row: int, least_percent: int, carried: int = 0
) -> list[Sanction]:
    """What its activations so far have cost a portfolio, in their order (6.3.4).

    The first `carried` are of earlier winters. Shedding too little ended the pay of those winters only.
    """
    found: list[Sanction] = []
    streak = 0
    for at, record in enumerate(records):
        if at >= carried and record.shed * 100 < least_percent * record.required:
            reason = (
                f"It shed less than {least_percent}% of what was due in an activation (Reserve Rules 6.3.4)."
            )
            return [*found, Sanction(at, 0, reason)]
        if not record.penalised and streak >= in_a_row:
            found.append(Sanction(at, None, ""))
        streak = streak + 1 if record.penalised else 0
        if streak >= in_a_row:
            reason = f"It was penalised in {in_a_row} activations in a row (Reserve Rules 6.3.4)."
            found.append(Sanction(at, record.shed // record.quarters, reason))
    return found


def fails_too_often(records: Sequence[Record], percent: int) -> bool:
    return bool(records) and 100 * sum(each.penalised for each in records) >= percent * len(records)


def over_the_cap(penalties: int, earlier: int, winter_pay: int) -> int:
    """The cents of a month's penalties that are not billed, since a winter's never exceed its pay."""
    return max(0, penalties - max(0, winter_pay - earlier))


def stretches(chosen: Bools) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.concatenate([[0], chosen.astype(int), [0]]))).tolist()
    return [slice(first, end) for first, end in zip(edges[::2], edges[1::2], strict=True)]
