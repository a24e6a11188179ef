"""From UCTE models to domains, through the door and a run."""

import pytest

from apps.runs.services import running
from tests.flowbased.grids import BE, FR, INNER, NODES, model, name, needs_powsybl, small
from tests.flowbased.support import DAY, PARTIES, at, attempt, flags, rows, run, table

pytestmark = needs_powsybl


def values(done, cnec, hour=0):
    """The flow, and the PTDF from BE to DE."""
    (row,) = rows(done, "constraints.csv", cnec=f"{cnec}/direct", start=at(hour))
    return float(row["fref_mw"]), round(float(row["ptdf_BE"]) - float(row["ptdf_DE"]), 6)


@pytest.fixture
def merged(load):
    load("parties.csv", PARTIES)
    for zone, tso in (("BE", "NORTH"), ("FR", "SOUTH"), ("DE", "SOUTH")):
        load(name(zone), model(zone), by=tso)


@pytest.fixture
def watch(merged, load):
    limits = [f"{hub},{way},{DAY},3000" for hub in NODES for way in ("import", "export")]
    load("flowbased_external_limits.csv", table("hub,direction,start,mw", *limits))

    def watch(*branches):
        lines = [f"{cnec},{DAY},{branch},{contingency},2000,400,0" for cnec, branch, contingency in branches]
        load("flowbased_branches.csv", table("cnec,start,branch,contingency,imax_a,kv,frm_mw", *lines))

    return watch


def test_the_tsos_models_merge_into_the_same_grid_as_one_file(merged, load):
    load(name("UX", 1), model("BE", "FR", "DE"))
    done = run()
    assert values(done, INNER) == values(done, INNER, 1) == (375, 0.25)
    assert values(done, "BBE1AA1 XDE_BE11 1") == (525, 0.75)
    assert values(done, "DDE1AA1 XDE_BE11 1") == (-525, -0.75)
    assert rows(done, "constraints.csv")[0]["fmax_mw"] == "1316.359"  # UCTE rates these nodes at 380 kV
    assert set(flags(done, "default_shift_keys")) == set(NODES)
    assert not flags(done, "model_imbalance")
    assert running.verify(done) == []


def test_contingencies_and_remedial_actions(watch, load):
    outages = [
        "TIE,branch,XDE_BE11 DDE1AA1 1",
        "BUS,busbar,BBE2AA1",
        "LOAD,load,BBE2AA1",
        "UNIT,generator,FFR1AA1",
    ]
    load("flowbased_contingencies.csv", table("contingency,kind,element", *outages))
    watch(
        *((each, INNER, each) for each in ("TIE", "LOAD", "UNIT")),
        ("BUS", "BBE1AA1 XDE_BE11 1", "BUS"),
        ("BACK", "bbe2aa1  bbe1aa1 1", ""),
        ("OPENED", INNER, ""),
        ("MOVED", INNER, "TIE"),
    )
    actions = [
        "OPENED,open,BBE1AA1 XDE_BE11 1,",
        "MOVED,redispatch,BBE1AA1,-200",
        "MOVED,redispatch,FFR1AA1,200",
    ]
    load(
        "flowbased_remedial_actions.csv",
        table("start,cnec,kind,element,value", *(f"{DAY},{each}" for each in actions)),
    )
    done = run()
    assert values(done, "TIE") == values(done, "OPENED") == values(done, "BUS") == (900, 1)
    assert (values(done, "BACK"), values(done, "MOVED")) == ((-375, -0.25), (700, 1))
    # The other loads make up for what is lost, pro rata.
    assert values(done, "LOAD")[0] == pytest.approx(450 / 2 + 450 / 4)
    assert values(done, "UNIT")[0] == pytest.approx(
        1000 / 11 * 3 / 4 + 5000 / 11 / 2 + (5000 / 11 - 100) / 4, abs=0.01
    )


def test_shift_keys(watch, load):
    watch(("L", INNER, ""))
    hourly = [
        ["factor,BBE1AA1,1,", "factor,BBE2AA1,3,"],
        ["load,,,"],
        ["generation,,,80", "load,,,20"],
        ["generation,,,40", "load,,,10"],
    ]
    keys = [f"BE,{at(hour)},{key}" for hour, own in enumerate(hourly) for key in own]
    load("flowbased_shift_keys.csv", table("hub,start,basis,node,factor,share", *keys))
    for hour in (1, 2, 3):
        load(name("UX", hour), model(*NODES))
    done = run()
    assert [values(done, "L", hour) for hour in range(4)] == [
        (375, -0.3125),
        (375, -0.5),
        (375, 0.1),
        (375, 0.1),
    ]
    assert flags(done, "shift_keys") == {
        at(3): "The shares of the shift keys of BE add up to 50.0%, and are scaled to 100%."
    }


def test_the_model_is_moved_to_the_reference_programme(watch, load):
    watch(("L", INNER, ""))
    before = rows(run(), "constraints.csv", cnec="L/direct")[0]
    programme = [f"{at(0)},BE,FR,0,0,400", f"{at(0)},BE,DE,0,0,800"]
    load("flowbased_borders.csv", table("start,from,to,lta_mw,ltn_mw,reference_mw", *programme))
    after = rows(run(), "constraints.csv", cnec="L/direct")[0]
    assert (after["fref_mw"], after["ram_mw"]) == ("475.000", before["ram_mw"])


def test_a_tie_line_that_is_open_on_one_side_is_flagged(merged, load):
    load(name("DE").replace("0.uct", "1.uct"), model("DE", opened="XDE_BE11"), by="SOUTH")
    done = run()
    assert "XDE_BE11" in flags(done, "tie_line")[at(0)]
    assert values(done, INNER) == (900, 1)


def test_what_is_missing_from_an_hours_grid_is_named(watch, load):
    watch(("L", "BBE1AA1 BBE9AA1 1", ""))
    assert f"{at(0)}: The grid model has no branch BBE1AA1 BBE9AA1 1." in attempt().error
    load("flowbased_borders.csv", table("start,from,to,lta_mw,ltn_mw", f"{at(0)},BE,NL,10,0"))
    assert flags(run(), "no_domain") == {at(0): "There is no grid model for NL."}


def test_a_tso_cannot_replace_anothers_model(merged, load):
    load(name("UX"), model("BE", "FR", "DE"), by="SOUTH")
    assert "come from two TSOs" in attempt().error


def test_files_that_cannot_be_used_are_refused(refused):
    assert "doesn't say when" in refused("grid.uct", model("BE"))[0].message
    assert "no nodes" in refused(name("BE"), "Dear colleague")[0].message
    assert refused(name("BE"), model("BE").replace("BBE2AA1", "BBE2AAA"))[0].line == 5
    assert "can't be read" in refused(name("BE"), model("BE").replace("400.00", "x00.00"))[0].message


def test_what_a_model_trades_is_not_left_in_the_flow_at_zero_exchanges(load):
    """Two hubs with one line between them. Whatever the model, that line carries nothing without trade."""
    line, cable = [(BE, FR)], [(BE, FR), (BE, "XDC_BE11")]
    models = [
        small({BE: (100, 500), FR: (800, 100), "XDC_BE11": (0, 300)}, cable),
        small({BE: (100, 900), FR: (300, 100), "XDC_BE11": (200, 0)}, cable),
        small({BE: (-100, 500), FR: (300, 100)}, line),
        small({BE: (0, 500), FR: (0, 100)}, line),
    ]
    for hour, text in enumerate(models):
        load(name("UX", hour), text)
    done = run()
    found = rows(done, "constraints.csv", cnec=f"{BE} {FR} 1/direct")
    assert [(float(row["fref_mw"]), float(row["f0_mw"])) for row in found] == [(700, 0), (500, 0), (500, 0)]
    assert set(flags(done, "model_imbalance")) == {at(1), at(2)}
    assert flags(done, "no_domain") == {
        at(3): "The grid model is out of balance by 600.0 MW, and has no load."
    }


def test_a_key_moves_a_unit_that_stands_still_and_leaves_out_one_that_is_off_the_grid(load):
    nodes = {BE: (100, 400), "BBE2AA1": (0, 0), "BBE3AA1": (0, 0), FR: (400, 100)}
    load(name("UX"), small(nodes, [(BE, FR), (BE, "BBE2AA1"), ("BBE2AA1", FR)]))
    keys = [f"BE,{DAY},factor,{node},1" for node in ("BBE2AA1", "BBE3AA1")]
    load("flowbased_shift_keys.csv", table("hub,start,basis,node,factor", *keys))
    done = run()
    (row,) = rows(done, "constraints.csv", cnec=f"{BE} {FR} 1/direct")
    assert float(row["ptdf_BE"]) - float(row["ptdf_FR"]) == pytest.approx(1 / 3)
    assert "off the grid: BBE3AA1" in flags(done, "shift_keys")[at(0)]
