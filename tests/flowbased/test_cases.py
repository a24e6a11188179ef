"""The worked cases, and the files that RTE and powsybl publish."""

import csv

import numpy as np
import pytest
from django.core.management import call_command

from apps.runs.services import running
from tests.flowbased.grids import needs_powsybl
from tests.flowbased.support import attempt, figures, flags, rows, run, text


def assert_reproduced(done, folder, tolerance):
    files = list(folder.iterdir())
    assert files
    for path in files:
        with path.open() as file:
            expected = list(csv.DictReader(file))
        got = rows(done, path.name)
        assert list(got[0]) == list(expected[0])
        keys = [name for name in expected[0] if name in ("start", "hub", "from", "to")]
        ours, theirs = (
            {
                (*(row[key] for key in keys), name): float(row[name])
                for row in each
                for name in row
                if name not in keys
            }
            for each in (got, expected)
        )
        assert ours == pytest.approx(theirs, abs=tolerance)


@pytest.mark.parametrize(
    ("case", "day", "tolerance"),
    [("flowbased-domains", "2016-08-06", 1), ("flowbased-market", "2018-10-02", 0.01)],
)
def test_worked_case(shared, load, case, day, tolerance):
    load(shared / "cases" / case / "input")
    done = run(day, publish=True)
    assert_reproduced(done, shared / "cases" / case / "expected", tolerance)
    assert done.outputs.filter(name="market.csv").exists() == (case == "flowbased-market")
    assert running.verify(done) == []


def test_rte_file_loads_as_it_is_given_its_date(shared, load, refused):
    published, case = shared / "data/flowbased/PTDF.csv", shared / "cases/flowbased-domains"
    assert "--day" in refused(published)[0].message
    call_command("load", str(published), "--day", "2016-08-06")
    load(case / "input/flowbased_borders.csv")
    done = run("2016-08-06")
    assert_reproduced(done, case / "expected", 1)

    theirs = np.loadtxt(shared / "data/flowbased/vertices_reference_PNE.csv", skiprows=1)
    ours = [row.split(",") for row in text(done, "vertices.csv").splitlines()[1:]]
    for period in range(1, 7):
        own = np.array([row[1:] for row in ours if int(row[0][11:13]) == period - 1], dtype=float)
        distances = abs(own[:, None] - theirs[theirs[:, 1] == period, 2:]).max(axis=2)
        assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1


@needs_powsybl
def test_three_nodes_give_the_values_that_their_source_expects(shared, load):
    load("2018-08-29_3nodes.uct", (shared / "data/grid/3nodes.uct").read_bytes())
    load(*sorted((shared / "data/grid").glob("Glsk*.xml")))
    done = run("2018-08-29")
    assert not flags(done, "default_shift_keys")
    expected = {
        "BBE1AA1 DDE1AA1": (250, 1 / 3, 1 / 6),
        "DDE1AA1 FFR1AA1": (-250, -1 / 6, -1 / 3),
        "BBE1AA1 FFR1AA1": (0, 1 / 6, -1 / 6),
    }
    for nodes, values in expected.items():
        for circuit in "12":
            row = rows(done, "constraints.csv", cnec=f"{nodes} {circuit}/direct")[0]
            be, de, fr = (float(row[f"ptdf_{hub}"]) for hub in ("BE", "DE", "FR"))
            assert (float(row["fref_mw"]), be - de, fr - de) == pytest.approx(values, abs=1e-6)


@needs_powsybl
def test_a_model_may_carry_its_own_date(shared, load):
    load(shared / "data/grid/3nodes.uct")
    assert [row["start"] for row in rows(run("2014-01-16"), "hours.csv")] == ["2014-01-16T08:00:00+01:00"]


@needs_powsybl
def test_twelve_nodes_with_their_keys_and_a_tap(shared, load):
    load("20190108_0030_2D2_UX0.uct", (shared / "data/grid/TestCase12Nodes.uct").read_bytes())
    load(shared / "data/grid/glsk_proportional_12nodes.xml")
    before = run("2019-01-08")
    assert not flags(before, "default_shift_keys")
    flows = figures(before, "constraints.csv", "cnec", "fref_mw")
    # Belgium has 2,000 MW to spare, which leave by its two borders.
    assert flows["BBE2AA1 FFR3AA1 1/direct"] - flows["NNL2AA1 BBE3AA1 1/direct"] == pytest.approx(2000)
    # What reaches BBE2AA1 through the phase shifter and from BBE1AA1 adds up with its own 2,000 MW.
    arriving = flows["BBE1AA1 BBE2AA1 1/direct"] - flows["BBE2AA1 BBE3AA1 1/direct"]
    assert arriving + 2000 == pytest.approx(flows["BBE2AA1 FFR3AA1 1/direct"], abs=0.01)

    border = "BBE2AA1 FFR3AA1 1"
    watched = "".join(f"{name},2019-01-08,{name},5000,400\n" for name in (border, "DDE2AA1 NNL3AA1 1"))
    load("flowbased_branches.csv", f"cnec,start,branch,imax_a,kv\n{watched}")
    limits = "".join(
        f"{hub},{way},2019-01-08,4000\n" for hub in ("BE", "DE", "FR", "NL") for way in ("import", "export")
    )
    load("flowbased_external_limits.csv", f"hub,direction,start,mw\n{limits}")
    load(
        "flowbased_remedial_actions.csv",
        f"cnec,start,kind,element,value\n{border},2019-01-08,tap,BBE2AA1 BBE3AA1 1,16",
    )
    after = figures(run("2019-01-08"), "constraints.csv", "cnec", "fref_mw")
    assert abs(after[f"{border}/direct"] - flows[f"{border}/direct"]) > 100
    assert after["DDE2AA1 NNL3AA1 1/direct"] == flows["DDE2AA1 NNL3AA1 1/direct"]
    load(
        "flowbased_remedial_actions.csv",
        f"cnec,start,kind,element,value\n{border},2019-01-08,tap,BBE2AA1 BBE3AA1 1,17",
    )
    assert "has the taps -16 to 16, and no tap 17" in attempt("2019-01-08").error
