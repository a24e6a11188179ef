"""Exempt HVDC links, areas with several prices, and the names that real areas have."""

import pytest

from apps.fskar import files
from apps.fskar.models import AreaAccount
from apps.runs.services import running
from tests.fskar import support
from tests.fskar.support import DAY, EDGED, PARTIES, STARTS, load_day, output, rows, run

LINKS = "link,from_area,to_area,valid_from,exempt\n"
ZONES = "area,zone,start,day_ahead,weight\n"


def carried(starts=EDGED):
    """4 of ALPHA's 10 unscheduled MWh go over the cable."""
    lines = [f"CABLE,{start},100,{29 if start == STARTS[0] else 25}" for start in starts]
    return "fskar_link_exchanges.csv", "\n".join(["link,start,scheduled_mw,measured_mwh", *lines])


@pytest.fixture
def cable(load):
    load_day(load)
    load("fskar_links.csv", f"{LINKS}Cable,ALPHA,GAMMA,2025-01-01,")


def test_an_exempt_links_energy_is_settled_at_the_reference_price(cable, load, api_for, client_for):
    """6 MWh at 105 EUR, and 4 at 85."""
    load(*carried(), by="ALPHA")
    made = run("fskar", day=DAY, publish=True)
    assert [row["amount_eur"] for row in rows(made, "statement.csv")] == ["970.00", "0.00", "-970.00"]
    assert rows(made, "prices.csv")[0]["eur_per_mwh"] == "105.00"
    assert output(made, "links.csv").splitlines()[1:] == ["2025-06-10,CABLE,ALPHA,GAMMA,4.000,-80.00"]
    own = AreaAccount.objects.get(area="GAMMA")
    first = api_for("GAMMA").get(f"/api/v1/fskar/accounts/{own.id}/quarters/").json()[0]
    assert (first["hvdc_mwh"], first["hvdc_eur"], first["amount_eur"]) == ("-4.000", "80.00", "-970.00")
    assert "CABLE" in client_for("GAMMA").get(own.get_absolute_url()).text

    load("fskar_links.csv", f"{LINKS}CABLE,ALPHA,GAMMA,{DAY},0")
    assert rows(run("fskar", day=DAY), "statement.csv")[0]["amount_eur"] == "1050.00"
    assert running.verify(made) == []


def test_a_links_first_end_sends_and_both_ends_see(cable, send, load, refused, exported):
    (verdict,) = send(*carried(STARTS), by="GAMMA")
    assert verdict.outcome == "not yours to send"
    load(*carried(STARTS), by="ALPHA")
    seen = [exported("fskar_link_exchanges", by=tso).count("CABLE") for tso in ("ALPHA", "BETA", "GAMMA")]
    assert seen == [96, 0, 96]
    assert run("fskar", day=DAY).error.startswith("fskar_link_exchanges: The ramps of CABLE need")
    wrong = refused("fskar_links.csv", f"{LINKS}LOOP,BETA,BETA,{DAY},\nCABLE,ALPHA,BETA,{DAY},")
    assert [(each.line, each.field) for each in wrong] == [(2, "to_area"), (3, "link")]
    load("fskar_areas.csv", f"area,block,valid_from,k_mw_per_hz,has_left\nGAMMA,G,{DAY},0,1")
    assert "CABLE is exempt on 2025-06-10, but its area GAMMA is not valid" in run("fskar", day=DAY).error


def test_an_areas_zones_make_its_price_unless_it_states_one(load):
    """G costs (20 + 3 × 60) / 4 and AB still 70, so 30 mHz low makes 60 + 20."""
    load_day(load)
    zones = ["GAMMA,North,{},20,", "GAMMA,South,{},60,3", "GAMMA,Isle,{},900,0", "ALPHA,Other,{},900,"]
    lines = [zone.format(start) for zone in zones for start in STARTS]
    load("fskar_zone_prices.csv", ZONES + "\n".join(lines[1:]))
    assert run("fskar", day=DAY).error.startswith(
        f"fskar_zone_prices: The prices of NORTH are missing for {STARTS[0]}"
    )
    load("fskar_zone_prices.csv", ZONES + lines[0], by="GAMMA")
    made = run("fskar", day=DAY)
    assert rows(made, "prices.csv")[0]["eur_per_mwh"] == "80.00"
    said = {flag.subject: flag.detail for flag in made.flags.filter(flag="zone_prices")}
    assert "weighted mean of NORTH and SOUTH" in said["GAMMA"] and "don't count" in said["ALPHA"]


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("de/lu", "DE/LU"),
        ("TenneT \N{NO-BREAK SPACE}DE.", "TENNET DE"),
        ("C\N{COMBINING CARON}eps", "ČEPS"),
        ("50Hertz (DE+DK1)", "50HERTZ (DE+DK1)"),
    ],
)
def test_real_names_are_read(written, name):
    assert files.AREA_CODE.parse(written, None) == name


@pytest.mark.parametrize("written", ["=1+1", "../A", "A;B", "n/a", "ß" * 21])
def test_other_names_are_not(written):
    with pytest.raises(ValueError, match=r"can't be an area's name|missing"):
        files.AREA_CODE.parse(written, None)


def test_a_name_with_a_slash_reaches_every_page_and_file(load, client_for):
    load("parties.csv", PARTIES)
    areas = "area,block,valid_from,k_mw_per_hz,tso\n" + ",ALPHA\n".join([*support.AREAS.splitlines()[1:], ""])
    for name, text in (
        ("fskar_areas.csv", areas),
        support.frequency(),
        support.exchanges(),
        support.prices(),
    ):
        load(name, text.replace("GAMMA", "de/lu"))
    assert rows(run("fskar", day=DAY, publish=True), "statement.csv")[2]["area"] == "DE/LU"
    client, url = client_for("ALPHA"), AreaAccount.objects.get(area="DE/LU").get_absolute_url()
    listing = client.get("/fskar/accounts/", {"area": "de/lu"}).text
    assert url in listing and "BETA" not in listing
    assert "fskar_DE-LU_20250610.csv" in client.get(url, {"export": "csv"})["Content-Disposition"]
