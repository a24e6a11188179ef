"""Shift keys and their documents, which need no load flow."""

import pytest

from apps.flowbased.rules import gsk_documents, powsybl, shift_keys
from tests.flowbased.grids import model, name
from tests.flowbased.support import at


def test_without_the_extra_a_model_is_refused_with_what_to_install(refused, monkeypatch):
    monkeypatch.setattr(powsybl, "is_installed", lambda: False)
    assert "pip install '.[grid]'" in refused(name("BE"), model("BE"))[0].message


def test_the_german_keys_of_the_rulebook():
    """A TSO's factors times its share of the hub (4.1.7)."""
    factors = {"A": 0.3, "B": 0.3, "C": 0.1, "D": 0.2, "E": 0.1}
    keys = [shift_keys.Key("factor", node, factor, 0.15, "TRANSNET") for node, factor in factors.items()]
    keys.append(shift_keys.Key("factor", "Z", 1, 0.85, "OTHERS"))
    units = [shift_keys.Injection(node, node, "DE", True, 100) for node in "ABCDEZ"]
    assert shift_keys.weights("DE", keys, units) == pytest.approx(
        {"A": 0.045, "B": 0.045, "C": 0.015, "D": 0.030, "E": 0.015, "Z": 0.85}
    )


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


def test_factors_for_generation_and_for_load_make_one_key(load, exported):
    of_units = gsk(("BBE1AA1", 1), ("BBE2AA1", 3)).replace('share="100"', 'share="80"')
    of_loads = gsk(("BBE2AA1", 50)).replace('"Z02" share="100"', '"Z05" share="20"')
    load("keys.xml", of_units.removesuffix("</GSKDocument>") + of_loads.removeprefix("<GSKDocument>"))
    assert [line.split(",")[4:7] for line in exported("flowbased_shift_keys").splitlines()[1:]] == [
        ["BBE1AA1", "0.2", "100"],
        ["BBE2AA1", "0.8", "100"],
    ]
