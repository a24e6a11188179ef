"""UCTE models. The grid is a ring of four equal stretches: BE1, BE2, FR1 and DE1."""

import os

import pytest

from apps.flowbased.rules import powsybl

needs_powsybl = pytest.mark.skipif(
    not powsybl.is_installed() and not os.environ.get("CI"), reason="Grid models need the extra `grid`."
)

NODES = {
    "BE": [("BBE1AA1", 0, 900), ("BBE2AA1", 100, 0)],
    "FR": [("FFR1AA1", 500, 100)],
    "DE": [("DDE1AA1", 500, 100)],
}
TIES = {
    "XBE_FR11": ("BBE2AA1", "FFR1AA1"),
    "XFR_DE11": ("FFR1AA1", "DDE1AA1"),
    "XDE_BE11": ("DDE1AA1", "BBE1AA1"),
}
INNER = "BBE1AA1 BBE2AA1 1"


def model(*zones, opened=""):
    lines, own = ["##C 2007.05.01", "##N"], {node for zone in zones for node, _, _ in NODES[zone]}
    for zone in zones:
        lines.append(f"##Z{zone}")
        lines += [
            f"{node:8} {'':12} 0 2 400.00 {load:7.1f} 0.00000 {-made:7.1f} 0.00000 9000.00 "
            "-9000.0 9000.00 -9000.0"
            for node, load, made in NODES[zone]
        ]
    halves = [(node, x, 5) for x, ends in TIES.items() for node in ends if node in own]
    lines += [
        "##ZXX",
        *(f"{x} {'':12} 0 0        0.00000 0.00000 0.00000 0.00000" for x in sorted({h[1] for h in halves})),
    ]
    branches = halves + [("BBE1AA1", "BBE2AA1", 10)] * ("BE" in zones)
    lines += [
        "##L",
        *(f"{a:8} {b:8} 1 {8 * (b == opened)} 0.0000 {x:6.3f} 0.000000   2000" for a, b, x in branches),
    ]
    return "\n".join(lines) + "\n"


def name(zone, hour=0):
    return f"20240506_{hour:02}30_2D1_{zone}0.uct"


BE, FR = "BBE1AA1", "FFR1AA1"


def small(nodes, lines, more=()):
    """A model from each node's load and generation, and lines of equal length. A 2 after one is a coupler."""
    text = ["##C 2007.05.01", "##N"]
    for zone in ("BE", "FR", "XX"):
        text.append(f"##Z{zone}")
        for node, (load, made) in nodes.items():
            if node[0] == zone[0]:
                text.append(f"{node:8} {'':12} 0 0        {load:7.1f} 0.00000 {-made:7.1f} 0.00000")
    text.append("##L")
    for first, second, *coupler in lines:
        text.append(f"{first:8} {second:8} 1 {2 if coupler else 0} 0.0000 10.000 0.000000   2000")
    return "\n".join([*text, *more, ""])
