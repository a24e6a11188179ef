import pytest

from apps.exchange.services.intake import Outcome
from apps.metering.models import NetworkCurve
from tests.support import gas as g

NAME, TEXT = g.netload()
POINTS = "idpc,network,kind,profile,annual_kwh,meter_number,meter_digits,access_contract\n"


def in_force():
    return set(NetworkCurve.objects.current().get().wh.tolist())


@pytest.mark.parametrize(
    ("old", "new", "line", "field", "cause"),
    [
        (
            "20201024;25;1;11;1000\n",
            "",
            578,
            "Heure du Jour",
            "24 October 2020 has 25 gas hours, and hour 25 is missing.",
        ),
        ("20201001;02;", "20201001;01;", 3, "Heure du Jour", "is repeated"),
        ("20201002;01;", "20201001;25;", 26, "Heure du Jour", "there is no hour 25"),
        ("20201001;01;1;11;1000", "20201001;01;1;11;1000,5", 2, "Energie [kWh]", "decimal comma"),
        ("20201001;01;1;11;1000", "20201001;01;1;11;1 000", 2, "Energie [kWh]", "thousands separator"),
        ("20201001;01;", "2020-10-01;01;", 2, "Date", "aaaammjj"),
        ("20201001;01;1;11;1000", "20201001,01,1,11,1000", 2, None, "separated by commas"),
        (";GRD1;PV", ";GRD9;PV", 1, "ID GRD", "parties table"),
        (";GRD1;PV", ";GRD2;PV", 1, "ID GRD", "netloadcurve_GRD2_202010.csv"),
        (";GRT;Clearing;", ";GRT;GRD2;", 1, "Destinataire message", "goes to the Clearing or to GRD1"),
    ],
)
def test_a_fault_is_named_with_its_line_and_field_and_nothing_is_stored(
    gas, refused, old, new, line, field, cause
):
    problems = refused(NAME, TEXT.replace(old, new, 1))
    assert any((each.line, each.field) == (line, field) and cause in each.message for each in problems), (
        problems
    )
    assert not NetworkCurve.objects.exists()


def test_another_separator_throughout_is_one_fault(gas, refused):
    (problem,) = refused(NAME, TEXT.replace(";", "\t"))
    assert problem.line == 1 and "separated by tabs" in problem.message


def test_a_message_as_people_save_it_is_the_same_curve(gas, load):
    saved = ("# Courbe générée\n\n" + TEXT.replace(";01;", ";1;")).replace("\n", ";\r\n")
    load(NAME, saved.encode("cp1252"), by="GRT")
    assert in_force() == {1_000_000}


def test_a_correction_is_a_new_version_and_older_history_does_not_undo_it(gas):
    gas.load(g.netload(1), g.netload(3, sent="20201120;09:00"))
    gas.load(g.netload(2, sent="20201110;09:00"))
    assert (in_force(), NetworkCurve.objects.count()) == ({3000}, 2)


def test_final_values_cannot_be_changed(gas, refused):
    gas.load(("gas_points.csv", POINTS + "BIO,GRD1,regulated_injection,,,,,\n"))
    gas.load(g.netload(status="FV"), g.injection("BIO", 5, "IR", status="FV"))
    gas.load(g.netload(sent="20210105;09:00"), g.injection("BIO", -5, "IR", sent="20210105;09:00"))
    for file in (
        g.netload(1001, status="FV", sent="20210106;09:00"),
        g.injection("BIO", 6, "IR", sent="20210106;09:00"),
    ):
        assert "can't be changed" in refused(*file)[0].message
    assert in_force() == {1_000_000}


def test_an_injection_has_one_sign_and_its_points_type(gas, refused):
    gas.load(("gas_points.csv", POINTS + "BIO,GRD1,regulated_injection,,,,,\n"))
    (mixed,) = refused(*g.injection("BIO", {None: 5, ("20201001", 3): -1}, "IR"))
    assert (mixed.line, mixed.field) == (4, "Energie [kWh]")
    assert refused(*g.injection("BIO", 5, "IM"))[0].field == "Type d'Injecteur"
    assert refused(*g.injection("OTHER", 5, "IR"))[0].field == "IDPC"


def test_a_party_sends_only_what_is_its_own(gas, send):
    name, text = g.point_curve()
    attempts = [
        (g.netload(), "GRD1"),
        (g.loadcurve("BETA", 1), "GRD2"),
        ((name, text.replace("GRD1;", "GRD2;", 1)), "GRD2"),
        (g.form("sold", "BETA", "GAMMA"), "ALPHA"),
        (("gas_supplies.csv", "idpc,supplier,start,end\nHOME,BETA,2019-01-01,\n"), "GRD2"),
        (("gas_points.csv", POINTS + "NEW,GRD1,realtime,,,,,\n"), "GRD2"),
    ]
    assert [send(*file, by=by)[0].outcome for file, by in attempts] == [Outcome.FORBIDDEN] * len(attempts)


def test_a_customers_curve_is_not_shown_to_a_supplier_that_does_not_supply_it(gas, load):
    assert load(*g.point_curve(to="GAMMA"), by="GRD1").receiver_id is None
    assert load(*g.point_curve(), by="GRD1").receiver_id == "BETA"
    gas.load(("gas_supplies.csv", "idpc,supplier,start,end\nPLANT,BETA,2019-01-01,2020-10-31\n"))
    assert load(*g.point_curve(101), by="GRD1").receiver_id is None  # its last day is no longer BETA's


@pytest.mark.parametrize(("to", "shown_to"), [("BETA", "BETA"), ("BIO", "BIO"), ("GAMMA", None)])
def test_an_injection_is_shown_only_to_an_injector_or_its_buyer(gas, load, to, shown_to):
    gas.load(
        ("parties.csv", "id,name,roles\nBIO,Bio,gas_injector\n"),
        ("gas_points.csv", POINTS + "FARM,GRD1,free_injection,,,,,\n"),
        ("gas_supplies.csv", "idpc,supplier,start,end\nFARM,BETA,2019-01-01,\n"),
    )
    assert load(*g.injection("FARM", 5, "IM", to=to), by="GRD1").receiver_id == shown_to
