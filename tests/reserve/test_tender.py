import pytest

from apps.core.models import OPERATOR, AuditEntry
from apps.core.rules.errors import PortalError
from apps.core.services import background
from apps.exchange.models import Message
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import previews, tables
from apps.reserve.models import Contract, Offer, Standing
from apps.reserve.services import tendering
from apps.runs.services import running
from tests.reserve import support
from tests.reserve.support import NEEDS, OFFERS, metered, output, published, rows, run, when

OPEN, CLOSED = when("04-01"), when("05-01 12:00")
GEN = f"{OFFERS}T2017,G1,GEN,SGR,100,1,5,20000,10000,80,GT,0,A"


@pytest.fixture
def tender(load):
    support.register(load)
    load("reserve_needs.csv", NEEDS)
    load("reserve_tenders.csv", "tender,closes_at\nT2017,2017-05-01 12:00", at=OPEN)
    load("reserve_offers.csv", GEN, by="GEN", at=OPEN)


def flex(mw, name="F1"):
    return "reserve_offers.csv", f"{OFFERS}T2017,{name},FLEX,SDR,{mw},1,8,1000,1000,500,MILL,1,A"


def test_the_worked_case(load, shared):
    case = shared / "cases/reserve-tender"
    load(case / "input")
    made = run("reserve-tender", tender="T2017", publish=True)
    assert (
        output(made, "selection.csv").splitlines()
        == (case / "expected/selection.csv").read_text().splitlines()
    )
    assert Contract.objects.current().count() == 7 and running.verify(made) == []


def test_offers_are_sealed_until_the_tender_closes(tender, actor, exported, refused):
    assert [
        Offer.objects.visible_to(actor(each)).count() for each in ("GEN", "FLEX", "GRID", "CREG", None)
    ] == [1, 0, 0, 0, 0]
    assert not Message.objects.visible_to(actor("GRID")).filter(kind="reserve_offers")
    with pytest.raises(PortalError, match="sealed until 2017-05-01T12:00"):
        run("reserve-tender", tender="T2017", at="05-01 11:45")
    (early,) = refused("reserve_tenders.csv", "tender,closes_at\nT2017,2017-04-01", by="GRID", at=OPEN)
    assert "only be put off" in early.message
    assert "not open" in refused(*flex(5), by="FLEX", at=CLOSED)[0].message
    background.tick(CLOSED)
    assert "G1" in exported("reserve_offers", by="GRID") and "G1" not in exported("reserve_offers", by="FLEX")
    assert "providers themselves" in refused(*flex(5), by="GRID", at=CLOSED)[0].message
    assert (
        "bound by an offer"
        in refused("reserve_plants.csv", support.PLANTS + "\n", by="GEN", at=CLOSED)[0].message
    )


def test_the_portals_operator_finds_no_trace_of_a_sealed_offer(tender, load, refused, client_for, actor):
    load("cheap_turbine.csv", GEN.replace(",5,", ",4,"), by="GEN", at=OPEN)
    refused("dear_turbine.csv", GEN.replace(",5,", ",x,"), by="GEN", at=OPEN)
    files = Message.objects.filter(kind="reserve_offers")
    client = client_for(None)

    def opened():
        return [client.get(f"{each.get_absolute_url()}download/").status_code for each in files]

    assert opened() == [404] * 3 and files.visible_to(actor("GEN")).count() == 3
    assert not AuditEntry.objects.filter(subject__contains="turbine")
    assert "G1" not in str(list(tables.named("reserve_offers").export(OPERATOR)))
    for name in ("g1", "other"):
        guess = Upload.of("reserve_offers.csv", GEN.replace("G1", name).encode())
        (shown,) = previews.preview([guess], by=OPERATOR, at=OPEN)
        assert [each.message for each in shown.problems] == [
            "T2017 takes its offers from the providers themselves."
        ]
    tendering.unseal(CLOSED)
    assert opened() == [200] * 3
    load("reserve_needs.csv", NEEDS.replace("2017", "2018"))
    load("reserve_tenders.csv", "tender,closes_at\nT2018,2018-05-01", at=CLOSED)
    assert opened() == [404, 200, 200]


@pytest.mark.parametrize(
    ("name", "text", "field"),
    [
        (*flex(0.9), "mw"),
        (flex(5)[0], flex(5)[1].replace("groups", "groups,requires") + ",G1", "requires"),
        (flex(5)[0], flex(5)[1].replace("groups", "groups,requires") + ",F1", "requires"),
        (flex(5)[0], flex(5)[1].replace("MILL", "GT"), "unit"),
        (flex(5)[0], flex(5)[1].replace(",5,1,", ",5,2,"), "winters"),
        (flex(5)[0], flex(5)[1].replace("FLEX", "GEN"), None),
        ("reserve_points.csv", support.POINTS.replace("P1", "GT"), None),
        ("reserve_portfolios.csv", support.PORTFOLIOS.replace("drop_by", "drop_to"), "mode"),
        ("reserve_plants.csv", support.PLANTS.replace("GT,GEN", "GT,FLEX"), None),
        (
            "reserve_plants.csv",
            support.PLANTS.replace("GT,GEN", "ST,FLEX").replace("120", "315"),
            "warm_up_minutes",
        ),
    ],
)
def test_what_a_provider_may_not_send(tender, refused, name, text, field):
    assert [each.field for each in refused(name, text, by="FLEX", at=OPEN)] == [field]


def test_certification_decides_what_may_be_offered(tender, load, actor):
    """15 MW above the limit in one winter of one: 15 / 85% is certified."""
    load("parameters.csv", "name,valid_from,value\nreserve.certification_winters,2017-01-01,1")
    load(*metered("P1", "2016-11-01", "04-01", 20))
    for offer in (flex(17), flex(18, "F2")):
        load(*offer, by="FLEX", at=OPEN)
    assert "not certified" in output(run("reserve-tender", tender="T2017"), "reserve_result_T2017_FLEX.csv")
    assert (
        rows(run("reserve-certification", tender="T2017", publish=True), "certificates.csv")[0][
            "certified_mw"
        ]
        == "17.647"
    )
    made = run("reserve-tender", tender="T2017", publish=True)
    told = {each.offer: each for each in Standing.objects.visible_to(actor("FLEX")).binding()}
    assert {name: each.outcome for name, each in told.items()} == {"F1": "partly", "F2": "excluded"}
    assert "certified for 17.647 MW" in told["F2"].explanation[0]
    assert dict(Contract.objects.current().values_list("contract", "w")) == {
        "T2017-G1": 10**8,
        "T2017-F1": 5 * 10**6,
    }
    assert Message.objects.get(receiver="CREG").name == "reserve_offers_T2017.csv"

    load("reserve_exclusions.csv", "tender,offer,reason\nT2017,G1,Unreasonable", by="GRID")
    again = run("reserve-tender", tender="T2017", publish=True)
    assert dict(Contract.objects.current().values_list("contract", "w")) == {"T2017-F1": 17 * 10**6}
    assert "88 MW short" in again.flags.get(flag="bound_gave_way").detail and running.verify(made) == []

    load(
        "reserve_day_ahead.csv",
        "exchange,start,eur_per_mwh\nX,2017-01-18 18:00,150\nX,2017-01-19 18:00,149.99",
    )
    load(*metered("P1", "01-18 18:00", "01-18 19:00", 15))
    load("reserve_day_ahead.csv", "exchange,start,eur_per_mwh\nX,2016-11-02 18:00,700")
    load(*metered("P1", "2016-10-24", "2016-11-01", 20))  # the baseline of the winter's first days
    load(*metered("P1", "2016-11-02 18:00", "2016-11-02 19:00", 15))
    (row,) = rows(run("reserve-certification", tender="T2017"), "certificates.csv")
    assert (row["dear_hours"], row["reduction_percent"]) == ("2", "25.00")
    assert float(row["certified_mw"]) == pytest.approx(0.75 * float(row["available_mw"]), abs=0.001)


def test_prices_are_published_only_with_consent_and_as_a_mean_of_three(load, client):
    load("parties.csv", support.PARTIES + "THIRD,Third,reserve_provider")
    load("reserve_needs.csv", NEEDS)
    bids = {"GEN": (50, 4), "FLEX": (50, 6), "THIRD": (100, 9)}
    lines = [f"C{party},T2017,2017,{party},SGR,{mw},1,{eur},1,1,1" for party, (mw, eur) in bids.items()]
    header = f"contract,tender,first_winter,{support.TERMS}"
    load("reserve_contracts.csv", "\n".join([header, *lines, "D,T2017,2017,FLEX,SDR,5,1,8,1,1,500"]))
    assert "T2017" not in published(client, "reserve-prices", "04-01")
    load("reserve_tenders.csv", "tender,closes_at,prices_public\nT2017,2017-05-01,1")
    found = published(client, "reserve-prices", "05-02")
    assert "T2017,SGR,200.000,7.00,," in found and "T2017,SDR,,,," in found


LINKED = OFFERS.replace("groups", "groups,requires")


def selected(made):
    return {row["offer"]: row["selected_mw"] for row in rows(made, "selection.csv")}


def told(made, offer):
    return " ".join(Standing.objects.get(run=made, offer=offer).explanation)


def test_a_rivals_name_may_be_used_and_is_told_apart_at_the_closing(tender, load, refused):
    load("reserve_plants.csv", support.PLANTS.replace("GT,GEN", "ST,FLEX") + "CT,FLEX,100,40,0,0")
    bids = "T2017,g1,FLEX,SGR,50,1,9,0,0,0,ST,0,,\nT2017,F2,FLEX,SGR,5,1,1,0,0,0,CT,0,,g1"
    load("reserve_offers.csv", LINKED + bids, by="FLEX", at=OPEN)
    withdrawn = f"{OFFERS.strip()},withdrawn\nT2017,g1,FLEX,SGR,50,1,9,0,0,0,ST,0,,1"
    assert "F2 requires G1" in refused("reserve_offers.csv", withdrawn, by="FLEX", at=OPEN)[0].message
    made = run("reserve-tender", tender="T2017")
    assert selected(made) == {"F2": "0", "G1": "100", "g1.2": "50"}
    assert "only with all of g1.2." in told(made, "F2")
    load("reserve_exclusions.csv", "tender,offer,reason\nT2017,g1.2,Unreasonable")
    assert told(run("reserve-tender", tender="T2017"), "F2") == "It requires g1.2, which is left out."


def test_a_plant_is_offered_whole_for_each_length_of_contract(tender, load):
    """The example of 5.2.1: three winters take three offers."""
    load("reserve_needs.csv", NEEDS + "T2017,2018,105,,,,,1,0,3\nT2017,2019,105,,,,,1,0,2")
    tendering.unseal(CLOSED)
    for winters, flagged in ((2, True), (3, False)):
        load(
            "reserve_offers.csv",
            GEN.replace("G1", f"G{winters}").replace("100,1", f"100,{winters}"),
            at=CLOSED,
        )
        assert (
            run("reserve-tender", tender="T2017").flags.filter(flag="not_offered_whole").exists() == flagged
        )


def test_a_plant_with_a_fuel_is_compared_at_the_mean_of_the_cold_days(tender, load, refused):
    """Coal at 36 and CO2 at 10 give 57.41 EUR/MWh: 1,811,500 of reservation, and 300 MWh at that."""
    load("reserve_plants.csv", support.COAL)
    assert run("reserve-tender", tender="T2017").flags.get(flag="no_reference_price").subject == "GT"
    days = "tender,date\nT2017,2017-01-18\nT2017,2015-02-06"
    assert "has closed" in refused("reserve_cold_days.csv", days, by="GRID", at=CLOSED)[0].message
    assert (
        "not in a winter before" in refused("reserve_cold_days.csv", f"{days}\nT2017,2017-11-01")[0].message
    )
    load("reserve_cold_days.csv", days, by="GRID", at=OPEN)
    assert "no value of coal for 2015-02-06" in run("reserve-tender", tender="T2017").error
    indices = "coal,2015-02-06,30\ncoal,2017-01-18,42\nco2,2015-02-06,7\nco2,2017-01-18,13"
    load("reserve_fuel_prices.csv", f"index,date,value\n{indices}")
    made = run("reserve-tender", tender="T2017")
    assert rows(made, "selection.csv")[0]["total_remuneration_eur"] == "1828723.00"
    assert "a MWh for 57.41 EUR" in told(made, "G1")


def test_a_decree_imposes_its_volume_and_prices(load, refused, exported):
    support.register(load)
    load("reserve_plants.csv", support.COAL)
    load("reserve_needs.csv", NEEDS)
    load(
        "reserve_offers.csv",
        f"{GEN}\nT2017,F1,FLEX,SGR,200,1,1,0,0,0,,1,\nT2017,G2,GEN,SGR,50,1,9,0,0,0,GT,0,",
    )
    load("reserve_exclusions.csv", "tender,offer,reason\nT2017,G1,Unreasonable")
    decree = "tender,offer,decree,mw,reservation_eur_mw_h,variable_eur_mwh\nT2017,G1,Decree 12,{},4,70"
    assert refused("reserve_decrees.csv", decree.format(101))[0].field == "mw"
    load("reserve_decrees.csv", decree.format(60), by="GRID")
    made = run("reserve-tender", tender="T2017", publish=True)
    assert selected(made) == {"F1": "45", "G1": "60", "G2": "0"}
    assert Standing.objects.get(offer="G1").selected_cents == 100 * (60 * 4 * 3623 + 20_000 + 60 * 3 * 70)
    own = Contract.objects.get(contract="T2017-G1")
    assert (own.reservation_cents, own.cold_start_cents, own.variable_cents) == (400, 2_000_000, 7000)
    assert (own.decree, own.fixed_prices) == ("Decree 12", True)
    assert ["Decree 12" in exported("reserve_decrees", by=each) for each in ("GEN", "CREG", "FLEX")] == [
        True,
        True,
        False,
    ]
    load("reserve_decrees.csv", "tender,offer,decree,mw\nT2017,G2,Decree 13,50")
    assert "both G1 and G2" in run("reserve-tender", tender="T2017").error


def test_the_last_combined_test_decides(tender, load, refused):
    load(
        "reserve_points.csv", support.POINTS.replace("consent", "consent,r1_floor_mw").replace(",1\n", ",1,4")
    )
    load(*flex(5), by="FLEX", at=OPEN)
    assert "beside R1" in run("reserve-tender", tender="T2017").flags.get(flag="no_combined_test").detail
    header = "point,service,date,passed\n"
    assert refused("reserve_combined_tests.csv", f"{header}P1,ich,2017-03-01,1")[0].field == "service"
    for day, passed in (("2017-03-01", 0), ("2017-03-08", 1)):
        load("reserve_combined_tests.csv", f"{header}P1,r1,{day},{passed}")
        made = run("reserve-tender", tender="T2017")
        assert ("failed its combined test with R1 on 2017-03-01" in told(made, "F1")) != passed
        assert not made.flags.filter(flag="no_combined_test")


def test_a_plant_under_an_older_contract_bids_from_its_first_free_winter(load):
    support.register(load)
    load("reserve_contracts.csv", support.CONTRACTS)
    load("reserve_needs.csv", NEEDS + "T2017,2018,100,,,,,1,0,5\nT2017,2019,100,,,,,1,0,7")
    bids = (f"T2017,G{winters},GEN,SGR,100,{winters},5,20000,10000,80,GT,0," for winters in (1, 2, 3))
    load("reserve_offers.csv", OFFERS + "\n".join(bids))
    made = run("reserve-tender", tender="T2017", publish=True)
    assert selected(made) == {"G1": "0", "G2": "100", "G3": "0"}
    assert "runs from 2018-19" in told(made, "G2") and "already bound" in told(made, "G3")
    euros = 2 * (100 * 5 * 3623 + 20000) + 100 * 80 * (5 + 7)
    assert Standing.objects.get(offer="G2").total_cents == 100 * euros
    won = Contract.objects.get(contract="T2017-G2")
    assert (won.first_winter, won.winters) == (2018, 2)
    assert [each.detail for each in made.flags.all()] == [
        "In 2017-18, the offers leave SGR+SDR 105 MW short."
    ]
    assert running.verify(made) == []


def test_a_portfolios_second_start_price_is_flagged(load):
    support.register(load)
    load("reserve_needs.csv", NEEDS)
    load(
        "reserve_offers.csv", f"{OFFERS}T2017,F1,FLEX,SDR,5,1,8,9,0,5,,1,\nT2017,F2,FLEX,SDR,5,1,8,9,9,5,,1,"
    )
    flag = run("reserve-tender", tender="T2017").flags.get(flag="two_start_prices")
    assert (flag.subject, flag.audience) == ("F1", ["FLEX"])
