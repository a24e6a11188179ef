"""From UCTE models. The grid is a ring of four equal stretches: BE1, BE2, FR1 and DE1."""

import pytest

from apps.flowbased.rules import grid, gsk_documents
from apps.runs.services import running
from tests.flowbased.support import DAY, PARTIES, at, attempt, flags, rows, run, table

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


@pytest.mark.parametrize(
    ("keys", "ptdf"),
    [
        (["factor,BBE1AA1,1,", "factor,BBE2AA1,3,"], -0.3125),
        (["load,,,"], -0.5),
        (["generation,,,80", "load,,,20"], 0.1),
    ],
)
def test_shift_keys(watch, load, keys, ptdf):
    watch(("L", INNER, ""))
    load(
        "flowbased_shift_keys.csv",
        table("hub,start,basis,node,factor,share", *(f"BE,{DAY},{key}" for key in keys)),
    )
    assert values(run(), "L") == (375, ptdf)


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


def test_files_that_cannot_be_used_are_refused(refused, monkeypatch):
    assert "doesn't say when" in refused("grid.uct", model("BE"))[0].message
    assert "no nodes" in refused(name("BE"), "Dear colleague")[0].message
    assert "can't be read" in refused(name("BE"), model("BE").replace("400.00", "x00.00"))[0].message
    monkeypatch.setattr(grid, "is_installed", lambda: False)
    assert "pip install '.[grid]'" in refused(name("BE"), model("BE"))[0].message


def gsk(*factors):
    nodes = "".join(
        f'<ManualNodes><NodeName v="{node} "/><Factor v="{factor}"/></ManualNodes>'
        for node, factor in factors
    )
    return f"""<GSKDocument><GSKSeries><BusinessType v="Z02" share="100"/><Area v="10YBE----------2"/>
    <ManualGSK_Block><TimeInterval v="2024-05-05T22:00Z/2024-05-06T22:00Z"/>{nodes}</ManualGSK_Block>
    </GSKSeries></GSKDocument>"""


def test_a_document_of_keys_replaces_the_earlier_one_whole(load, refused, exported):
    load("keys.xml", gsk(("BBE1AA1", 0.25), ("BBE2AA1", 0.75)))
    load("keys.xml", gsk(("BBE2AA1", 1)))
    assert exported("flowbased_shift_keys").splitlines()[1:] == [
        f"BE,{at(0)},{at(0, '2024-05-07')},factor,BBE2AA1,1,100,"
    ]
    (problem,) = refused("keys.xml", gsk(("BBE2AA1", "much")))
    assert (problem.line, problem.field) == (2, "Factor")


def test_a_point_of_keys_holds_until_the_next():
    point = """<Point><position>{}</position><SKBlock_TimeSeries>
    <businessType>B43</businessType>
    <mktPSRType.psrType>A04</mktPSRType.psrType><RegisteredResource><mRID>FFR1AA1 _generator</mRID>
    <sK_ResourceCapacity.defaultCapacity>2</sK_ResourceCapacity.defaultCapacity></RegisteredResource>
    </SKBlock_TimeSeries></Point>"""
    document = f"""<GLSK_MarketDocument><TimeSeries>
    <subject_Domain.mRID>10YFR-RTE------C</subject_Domain.mRID>
    <curveType>A03</curveType><Period>
    <timeInterval><start>2024-05-06T00:00Z</start><end>2024-05-06T09:00Z</end>
    </timeInterval><resolution>PT60M</resolution>
    {point.format(1)}{point.format(4)}</Period></TimeSeries>
    </GLSK_MarketDocument>"""
    found = [
        (row.hub, row.start.hour, row.end.hour, row.node, row.factor)
        for row in gsk_documents.read(document.encode())
    ]
    assert found == [("FR", 0, 3, "FFR1AA1", 2 * 10**9), ("FR", 3, 9, "FFR1AA1", 2 * 10**9)]
