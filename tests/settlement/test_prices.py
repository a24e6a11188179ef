"""Prices as their publishers write them."""

import pytest

from apps.settlement.services import settling
from apps.settlement.services.month import Month
from apps.transparency.services import publishing
from tests.settlement.month import DECEMBER, LATER

TITLES = "Prices\n\nDatum Uhrzeit von;reBAP _pos (EUR/MWh);reBAP_neg (EUR/MWh)\n"


@pytest.fixture
def prices(exported):
    return lambda: dict(line.split(",") for line in exported("power_prices").splitlines()[1:])


def document(*periods, unit="EUR", area="10YBE----------2"):
    body = "".join(
        f"<Period><timeInterval><start>2025-12-01T00:00Z</start><end>2025-12-01T0{hours}:00Z</end></timeInterval>"
        f"<resolution>{resolution}</resolution>"
        + "".join(
            f"<Point><position>{at}</position><price.amount>{v}</price.amount></Point>"
            for at, v in points.items()
        )
        + "</Period>"
        for resolution, hours, points in periods
    )
    units = f"<currency_Unit.name>{unit}</currency_Unit.name>"
    units += "<price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
    series = f"<TimeSeries><in_Domain.mRID>{area}</in_Domain.mRID>{units}{body}</TimeSeries>"
    return f"<Publication_MarketDocument><type>A44</type>{series}</Publication_MarketDocument>"


def test_left_out_points_repeat_and_the_finer_series_holds(load, prices):
    message = load("a.xml", document(("PT60M", 2, {1: 50}), ("PT15M", 1, {1: -1.5, 3: 2})))
    assert list(prices().values()) == ["-1.5", "-1.5", "2", "2", "50", "50", "50", "50"]
    assert "finer" in message.notes[0]


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_rows_tells_the_two_hours_apart(load, prices, order):
    rows = [f"26.10.2025 {clock};{n},5;{n},5" for n, clock in enumerate(["01:45", "02:00", "02:00", "03:00"])]
    load("any.csv", TITLES + "\n".join(rows[::order]))
    assert (prices()["2025-10-26T02:00:00+02:00"], prices()["2025-10-26T02:00:00+01:00"]) == ("1.5", "2.5")


def test_what_is_doubtful_is_refused(refused):
    for text, cause in (
        (TITLES + "26.10.2025 02:00;1;1", "must have it twice"),
        (TITLES + "30.03.2025 02:00;1;1", "skipped"),
        (TITLES + "01.12.2025 00:00;1;2", "two prices differ"),
        (TITLES + "01.12.2025 00:00;1;1\n01.12.2025 00:00;2;2", "Line 4 has the same"),
        (document(("PT15M", 1, {2: 5})), "no price for 2025-12-01T01:00:00+01:00"),
        (document(("PT15M", 1, {1: 5, 5: 5})), "not from 1 to 4"),
        (document(("P1D", 1, {1: 5})), "resolution"),
        (document(("PT60M", 1, {1: 5}), unit="GBP"), "not in EUR/MWh"),
        (document(("PT60M", 1, {1: 5}), ("PT60M", 1, {1: 6})), "two prices for"),
    ):
        assert cause in refused("any.txt", text)[0].message


def test_rows_add_correct_and_withdraw(load, prices):
    load("power_prices.csv", "start,eur_per_mwh\n2025-11-30T23:45+01:00,1\n2025-12-01T00:00+01:00,2")
    text = "start,eur_per_mwh,withdrawn\n2025-11-30T22:45Z,1,1\n2025-11-30T23:00Z,3,0\n2025-11-30T23:15Z,4,0"
    assert load("power_prices.csv", text).summary == "rows: 1 added, 1 corrected, 1 withdrawn"
    assert prices() == {"2025-12-01T00:00:00+01:00": "3", "2025-12-01T00:15:00+01:00": "4"}


def test_prices_of_another_area_come_with_a_warning(load):
    def flags():
        settling.prices(month := Month(DECEMBER))
        return [each.flag for each in month.flags]

    belgium, germany = "10YBE----------2", "10Y1001A1001A82H"
    assert load("a.xml", document(("PT60M", 2, {1: 50}))).notes == []
    assert load("b.xml", document(("PT60M", 2, {1: 51}))).notes == flags() == []
    replaced, mixed = load("c.xml", document(("PT60M", 1, {1: 60}), area=germany)).notes
    assert replaced.startswith(f"The prices of {germany} replace those of {belgium} for 2025-12-01T01:00")
    assert mixed == f"The month 2025-12 now has prices of several areas: {germany} and {belgium}."
    assert flags() == ["mixed_prices"]
    (replaced,) = load("d.xml", document(("PT60M", 2, {1: 60, 2: 61}), area=germany)).notes
    assert "for 2025-12-01T02:00" in replaced and flags() == []
    assert load("power_prices.csv", "start,eur_per_mwh\n2025-12-01T01:00+01:00,2").notes == []
    assert "reBAP replace those of power_prices" in load("e.csv", TITLES + "01.12.2025 01:00;1;1").notes[0]


def test_the_rtp_table_and_the_ess_versions_are_public(load, client):
    load("power_prices.csv", "start,eur_per_mwh\n2025-12-01T00:00+01:00,-53.37")
    list(publishing.publish_due(LATER))
    row = client.get("/api/v1/public/power-prices/?format=csv").getvalue().decode().splitlines()[1]
    assert row.startswith("2025-12-01T00:00:00+01:00,2025-12-01T00:15:00+01:00,-53.37")
    assert b"ESS 2.3" in client.get("/api/v1/public/ess-versions/?format=csv").getvalue()


@pytest.mark.parametrize(
    ("name", "count", "start", "price"),
    [
        ("REBAP_2025_12.xlsx", 2976, "2025-12-31T23:45:00+01:00", "53.85"),
        ("reBAP_2024-10-27_RETYPED.csv", 100, "2024-10-27T02:00:00+01:00", "9.47"),
        ("elia_ods047.csv", 13650, "2023-01-01T00:00:00+01:00", "-11.28"),
        ("BE_60M_15M_mix.xml", 288, "2024-10-06T00:45:00+02:00", "55.35"),
        ("DE_60M_15M_overlap.xml", 192, None, None),
    ],
)
def test_published_files(shared, load, prices, name, count, start, price):
    load(shared / "data/prices" / name, kind="power_prices" if name.startswith("elia") else None)
    found = prices()
    assert (len(found), found.get(start)) == (count, price)
