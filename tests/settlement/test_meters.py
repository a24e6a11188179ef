"""MSCONS, and sums by attachment."""

from collections import Counter

import pytest

from apps.core.rules import slots
from apps.exchange.rules.problems import Findings, Refused
from apps.settlement.rules import mscons
from apps.settlement.services import meters
from apps.settlement.services.month import Month
from tests.nominations.damage import damaged
from tests.nominations.market import ALPHA, BETA, COORD, LOSS
from tests.settlement.month import DECEMBER, attempt, flags, measure, run_month, statement, table

QUARTERS = (("0000", "0015"), ("0015", "0030"))


def interchange(*intervals, product="1-1?:1.29.0", quantity="220:1,5", location="P1", sender="X"):
    values = "".join(
        f"QTY+{quantity}'DTM+163:20251201{start}?+01:303'DTM+164:20251201{end}?+01:303'\n"
        for start, end in intervals or QUARTERS
    )
    return (
        f"UNA:+,? 'UNB+UNOC:3+{sender}:500+{COORD}:500+251202:0800+1'UNH+1+MSCONS:D:04B:UN:2.2e'\n"
        f"LOC+172+{location}'DTM+163:202512010000?+01:303'LIN+1'PIA+5+{product}:SRW'\n{values}UNT+9+1'UNZ+1+1'"
    )


def watts(text):
    (curve,) = mscons.read(text.encode(), Findings()).curves
    return curve.direction, curve.arrays()[2].tolist()


def test_units_directions_and_line_ends():
    text = interchange()
    assert watts(text) == ("consumption", [6000, 6000])
    assert watts("\r\n".join(text[at : at + 13] for at in range(0, len(text), 13))) == watts(text)
    assert watts(interchange(product="1-1?:2.5.0")) == ("injection", [1500, 1500])
    assert watts(interchange(product="AUA", quantity="220:2.5:KWT")) == ("", [2500, 2500])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (interchange(*QUARTERS, QUARTERS[0]), 5, "from 2025-12-01T00:00:00+01:00 is repeated"),
        (interchange(QUARTERS[0], ("0010", "0025")), 4, "to 2025-12-01T00:25:00+01:00 overlaps"),
        (interchange(("0000", "0100")), 3, "is not a quarter-hour"),
        (interchange(quantity="220:x"), 3, "not a number"),
        (interchange(quantity="220:1:MTQ"), 3, "neither KWH nor KWT"),
        (interchange(product="AUA"), 3, "neither a unit"),
        (interchange(product="1-1?:3.29.0"), None, "no usable value"),
        (interchange().replace("DTM+164", "FTX+164", 1), 3, "lacks its start"),
        (interchange().replace("MSCONS", "UTILMD"), 1, "not MSCONS"),
        (interchange().removesuffix("UNZ+1+1'"), None, "cut short"),
        (interchange()[:-3], 5, "cut short"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_refusals_name_the_place_and_the_cause(text, line, cause):
    with pytest.raises(Refused) as fault:
        watts(text)
    assert [(each.line, cause in each.message) for each in fault.value.problems] == [(line, True)]


def test_damaged_files_are_read_or_refused_by_name():
    outcomes = Counter()
    for data in damaged(interchange().encode(), 3000, seed=3):
        try:
            for curve in mscons.read(data, Findings()).curves:
                numbers = curve.arrays()[1].tolist()
                assert len(set(numbers)) == len(numbers)
            outcomes["read"] += 1
        except Refused as fault:
            assert all(problem.message.endswith(".") for problem in fault.problems), fault
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 100


def test_real_files(shared, load, refused, exported):
    folder = shared / "data/mscons"
    load(folder / "MSCONS_TL_Multiple_LOC_SAMPLE.txt", *folder.glob("2019*"))
    rows = exported("power_meter_values").splitlines()[1:]
    assert sorted(Counter(row.split(",")[0] for row in rows).values()) == [96, 2972, 2972]
    assert "CH1008801234500000000000000113813,2019-12-14T00:00:00+01:00,36.3,kWh,consumption" in rows
    causes = [each.message for each in refused(folder / "MSCONS_TL_SAMPLE01.txt")]
    assert sum("2015-12-20" in cause and "is repeated" in cause for cause in causes) == 4


def test_the_keys_make_a_curve_an_aggregate(power, load, refused, send, exported):
    load(
        "power_aggregate_keys.csv",
        f"pod,obis,sender,network,perimeter,metering,direction\nV1,1-1:1.29.0,{LOSS},D,{ALPHA},ACC,consumption",
    )
    assert "8.2.5" in refused("a.edi", interchange(location="V1"), by="DSO")[0].message
    assert (
        "No key"
        in refused("a.edi", interchange(location="V1", sender=LOSS, product="1-1?:2.29.0"), by="DSO")[
            0
        ].message
    )
    assert send("a.edi", interchange(location="V1", sender=LOSS), by="TSO")[0].outcome == "not yours to send"
    load("a.edi", interchange(location="V1", sender=LOSS), by="DSO")
    assert (
        exported("power_aggregates").splitlines()[1]
        == f"D,{ALPHA},ACC,consumption,2025-12-01T00:00:00+01:00,6"
    )


def attach(load, *rows):
    load("power_attachments.csv", "\n".join(["location,network,perimeter,direction,start,end", *rows]))


def test_meter_values_stand_in_for_aggregates_by_each_days_attachment(power, load, send, exported):
    measure(without=["power_aggregates"])
    attach(
        load,
        f"P1,D,{ALPHA},consumption,2025-01-01,2025-12-11",
        f"P1,D,{BETA},consumption,2025-12-11,",
        f"P2,D,{BETA},injection,2025-12-31,",
    )
    load(*table("power_meter_values", "P1,{},4,kW"), by="DSO")
    assert "meter values of P2 are missing for 2025-12-31T00:00:00+01:00 to" in attempt("2025-12").error
    load(*table("power_meter_values", "p2,{},0.5,kWh", slots.of_month(DECEMBER)[-200:]))
    load("a.edi", interchange(quantity="67:2"))  # a substitute value, over the first two quarter-hours
    run = run_month("2025-12")
    assert [statement(run)[eic].split(",")[0] for eic in (ALPHA, BETA)] == ["962.000", "1968.000"]
    assert "summed_from_meters" in flags(run, "D")
    assert "estimated_values" in flags(run, ALPHA) - flags(run, BETA)
    assert send("a.edi", interchange(), by="TSO")[0].outcome == "not yours to send"
    assert exported("power_meter_values", by="TSO").count("\n") == 1


def test_a_point_that_also_injects_counts_in_both_directions(power, load):
    attach(load, f"P1,D,{ALPHA},consumption,2025-01-01,")
    load("a.edi", interchange(product="1-1?:2.29.0"))
    load("b.edi", interchange(quantity="220:1"))
    sums = meters.sums(Month(DECEMBER), ["D"])
    assert {cell.direction: each.values[0] for cell, each in sums.items()} == {
        "consumption": 4000,
        "injection": 6000,
    }


def test_a_table_and_mscons_correct_each_other_by_location_and_start(power, load, exported):
    attach(load, f"P1,D,{ALPHA},consumption,2025-01-01,")
    first = slots.of_month(DECEMBER)[:4]
    load(*table("power_meter_values", "P1,{},1,kW", first[1:]))
    load("a.edi", interchange(quantity="220:2"))
    load(*table("power_meter_values", "P1,{},3,kW", first[3:]))

    def summed():
        (total,) = meters.sums(Month(DECEMBER), ["D"]).values()
        return total.values[:4].tolist()

    assert summed() == [8000, 8000, 1000, 3000]
    load(*table("power_meter_values", "P1,{},5,kW", first[:1]))
    assert summed() == [5000, 8000, 1000, 3000]
    assert len(exported("power_meter_values").splitlines()[1:]) == 4


def test_a_table_corrects_the_only_curve_of_a_point_that_is_not_attached(power, load, exported):
    load("a.edi", interchange())
    load(*table("power_meter_values", "P1,{},2,kWh", slots.of_month(DECEMBER)[:1]))
    assert [row.split(",")[2] for row in exported("power_meter_values").splitlines()[1:]] == ["2", "1.5"]


def test_a_border_line_may_have_a_name_with_spaces_and_accents(power, load, refused, exported):
    load("power_border_lines.csv", "line,length_lu_km,length_de_km\nFlébour – Bauler 2,10,30")
    load("power_border.csv", "line,start,lu_kw,de_kw\nFLÉBOUR – BAULER 2,2025-12-01T00:00+01:00,1,2")
    assert exported("power_border").splitlines()[1].startswith("Flébour – Bauler 2,2025-12-01T00:00")
    respelled = "fle\N{COMBINING ACUTE ACCENT}bour – Bauler\N{NO-BREAK SPACE}2"
    load("power_border_lines.csv", f"line,length_lu_km,length_de_km\n{respelled},11,30")
    assert exported("power_border_lines").splitlines()[1:] == ["Flébour – Bauler 2,11,30,,"]
    (twice,) = refused("power_border_lines.csv", "line,length_lu_km,length_de_km\nA,1,1\na,2,2")
    assert (twice.line, twice.field) == (3, "line")
