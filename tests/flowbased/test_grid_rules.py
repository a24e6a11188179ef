"""Flows and PTDFs of grids that are small enough to work by hand."""

import pytest

from apps.flowbased.rules import shift_keys
from apps.flowbased.rules.domains import Unusable
from apps.flowbased.rules.grid import Action, Grid, Watched
from tests.flowbased.grids import BE, FR, needs_powsybl, small

pytestmark = needs_powsybl
OTHER = "BBE2AA1"
TRIANGLE = [(BE, FR), (BE, OTHER), (OTHER, FR)]


def analysed(text, branch=f"{BE} {FR} 1", outage=None, action=None):
    """The flow, and the PTDF from BE to FR, with generators that shift pro rata."""
    grid = Grid([("model", text)])
    keys = {hub: shift_keys.weights(hub, shift_keys.PROPORTIONAL, grid.injections) for hub in grid.zones}
    watched = Watched("L", branch, (outage,) if outage else (), (action,) if action else ())
    flow = grid.flows([watched], keys)["L"]
    return pytest.approx((flow.mw, flow.ptdf[0] - flow.ptdf[1]), abs=1e-3)


def test_a_nodes_name_may_hold_spaces():
    text = small(
        {"BAB   11": (0, 300), "BCD   11": (0, 0), FR: (400, 100)},
        [("BAB   11", FR), ("BAB   11", "BCD   11"), ("BCD   11", FR)],
    )
    assert analysed(text, f"BAB 11 {FR} 1") == (200, 2 / 3)
    assert analysed(text, f"{FR} BAB 11 1", ("busbar", "BCD 11")) == (-300, -1)
    assert Grid([("model", text)]).location(f"BAB 11 {FR} 1") == "BE-FR"


def test_a_transformer_at_a_boundary_has_its_direction():
    transformer = f"XDC_BE21 {BE:8} 1 0 220.0 400.0 1000. 0.0000 10.000 0.000000 0.0000   2000"
    text = small({BE: (0, 500), FR: (400, 100), "XDC_BE21": (200, 0)}, [(BE, FR)], ["##T", transformer])
    assert analysed(text, f"{BE} XDC_BE21 1") == (200, 0)
    assert analysed(text, f"XDC_BE21 {BE} 1") == (-200, 0)
    backwards = text.replace(f"XDC_BE21 {BE:8} 1 0 220.0 400.0", f"{BE:8} XDC_BE21 1 0 400.0 220.0")
    assert analysed(backwards, f"XDC_BE21 {BE} 1") == (-200, 0)


def test_a_coupler_opens_by_a_contingency_or_an_action():
    text = small(
        {BE: (0, 300), "BBE1AA12": (0, 100), FR: (500, 100)},
        [(BE, FR), ("BBE1AA12", FR), (BE, "BBE1AA12", 2)],
    )
    coupler = f"{BE} BBE1AA12 1"
    assert analysed(text) == (200, 0.5)
    assert analysed(text, outage=("branch", coupler)) == (300, 0.75)
    assert analysed(text, action=Action("open", coupler)) == (300, 0.75)


def test_a_lost_unit_leaves_the_shift_key():
    text = small({BE: (0, 300), OTHER: (0, 300), FR: (700, 100)}, TRIANGLE)
    assert analysed(text) == (300, 0.5)
    assert analysed(text, outage=("generator", OTHER)) == (200, 2 / 3)


def test_a_unit_that_stands_still_is_redispatched():
    text = small({BE: (0, 300), OTHER: (0, 0), FR: (400, 100)}, TRIANGLE)
    assert analysed(text, action=Action("redispatch", OTHER, 150)) == (250, 2 / 3)
    with pytest.raises(Unusable, match="is not a phase shifter"):
        analysed(text, action=Action("tap", f"{BE} {FR} 1", 1))
