"""Lays a slice out in the pixels of an SVG."""

import math
from typing import Any

import numpy as np

from apps.core.templatetags.portal import grouped
from apps.flowbased.rules.solver import Floats
from apps.flowbased.services.slices import Line, Slice

WIDTH, HEIGHT = 720, 520
LEFT, TOP, RIGHT, BOTTOM = 68, 12, 704, 468


class _Frame:
    def __init__(self, points: Floats) -> None:
        room = np.maximum(np.ptp(points, axis=0) * 0.08, 10)
        self.low, self.high = points.min(axis=0) - room, points.max(axis=0) + room

    def pixels(self, points: Floats) -> Floats:
        share = (points - self.low) / (self.high - self.low)
        return (np.array([LEFT, BOTTOM]) + share * np.array([RIGHT - LEFT, TOP - BOTTOM])).round(1)

    def path(self, points: Floats) -> str:
        return " ".join(f"{x},{y}" for x, y in self.pixels(points).tolist())

    def ticks(self, axis: int) -> list[dict[str, Any]]:
        rough = (self.high[axis] - self.low[axis]) / 8
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
        values = range(math.ceil(self.low[axis] / step) * step, math.floor(self.high[axis]) + 1, step)
        return [
            {"at": float(self.pixels(np.full(2, value))[axis]), "label": grouped(value), "is_zero": not value}
            for value in values
        ]

    def crossing(self, line: Line) -> Floats | None:
        """The line's ends on the frame."""
        ends = []
        for axis, other in ((0, 1), (1, 0)):
            for value in (self.low[axis], self.high[axis]) if abs(line.normal[other]) > 1e-12 else ():
                point = np.full(2, value)
                point[other] = (line.offset - line.normal[axis] * value) / line.normal[other]
                if self.low[other] <= point[other] <= self.high[other]:
                    ends.append(point)
        return (
            np.array([ends[0], max(ends, key=lambda end: abs(end - ends[0]).sum())])
            if len(ends) > 1
            else None
        )


def drawing(cut: Slice, market: Floats | None, tried: Floats | None) -> dict[str, Any]:
    axes = [cut.across, cut.up]
    marks = {name: point[axes] for name, point in (("market", market), ("tried", tried)) if point is not None}
    frame = _Frame(np.vstack([cut.outline, cut.long_term, np.zeros(2), *marks.values()]))
    lines: list[dict[str, Any]] = []
    for line in sorted(cut.lines, key=lambda line: bool(line.constraint.shadow_price)):
        binding = bool(line.constraint.shadow_price)
        if (binding or line.is_edge) and (ends := frame.crossing(line)) is not None:
            # Names are staggered along their lines, so that two that cross at the market point stay apart.
            share = (0.2, 0.8, 0.35, 0.65)[len(lines) % 4]
            x, y = frame.pixels(ends[0] + share * (ends[1] - ends[0])).tolist()
            anchor = "end" if x > (LEFT + RIGHT) / 2 else "start"
            name = {"name": line.constraint.name, "x": x, "y": max(y, TOP + 14), "anchor": anchor}
            lines.append({"points": frame.path(ends), "binding": binding, **name})
    return {
        "box": f"0 0 {WIDTH} {HEIGHT}",
        "frame": {"left": LEFT, "top": TOP, "right": RIGHT, "bottom": BOTTOM},
        "middle": {"x": (LEFT + RIGHT) // 2, "y": (TOP + BOTTOM) // 2},
        "x_ticks": frame.ticks(0),
        "y_ticks": frame.ticks(1),
        "lines": lines,
        **{name: frame.path(getattr(cut, name)) for name in ("polygon", "outline", "long_term")},
        **{name: frame.pixels(point).tolist() for name, point in marks.items()},
    }
