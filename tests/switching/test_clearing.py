"""The next clearing follows from a switch."""

from django.utils import timezone

from apps.points.models import Case
from tests.points.market import AGENT, CUSTOMER, file
from tests.support import gas as g

SEPTEMBER_END, OCTOBER_START = ("20200930", 24), ("20201001", 1)


def switch(gas, idpc, supplier, contract):
    request = f"A;{contract};{CUSTOMER};20201001;{AGENT}"
    gas.load(file("demande_changement_fournisseur", supplier, "GRD1", "2020-08-10", idpc, request))


def test_the_energy_moves_at_six_on_the_first(gas):
    gas.load(("gas_points.csv", g.TABLES["gas_points.csv"].replace("M1,4,", "M1,4,A")))
    switch(gas, "HOME", "BETA", "B")
    gas.load(file("traitement", "GRD1", "BETA", "2020-09-15", "HOME", ";1;20201001"))
    gas.month(month=g.SEPTEMBER)
    gas.month()
    before, after = gas.clear(g.SEPTEMBER), gas.clear()
    assert [before.curve(each)[SEPTEMBER_END] for each in ("GAMMA", "BETA")] == ["10.000", "100.000"]
    assert [after.curve(each)[OCTOBER_START] for each in ("GAMMA", "BETA")] == ["0.000", "110.000"]


def test_biogas_is_its_buyers_from_the_month_in_which_it_leaves_the_mechanism(
    gas, make_party, api_for, monkeypatch
):
    make_party("MIN", "ministry")
    gas.load(
        ("gas_points.csv", g.TABLES["gas_points.csv"] + "BIO,GRD1,regulated_injection,,,,,A\n"),
        ("gas_biogas_rights.csv", "idpc,supplier,valid_from,percent\nBIO,ALPHA,2019-01-01,100\n"),
    )
    switch(gas, "BIO", "BETA", "B")
    monkeypatch.setattr(timezone, "now", lambda: g.local("2020-09-01"))
    assert (
        api_for("MIN")
        .post(f"/api/v1/gas/cases/{Case.objects.get().id}/approve/", {}, format="json")
        .status_code
        == 200
    )
    gas.load(file("traitement", "GRD1", "BETA", "2020-09-15", "BIO", ";1;20201001"))
    for month in (g.SEPTEMBER, g.OCTOBER):
        gas.month(g.injection("BIO", 30, "IR", month), month=month)
    before, after = gas.clear(g.SEPTEMBER), gas.clear()
    assert [before.allocation(each, "own_kwh")[SEPTEMBER_END] for each in ("ALPHA", "BETA")] == [
        "890.000",
        "100.000",
    ]
    assert [after.allocation(each, "own_kwh")[OCTOBER_START] for each in ("ALPHA", "BETA")] == [
        "920.000",
        "70.000",
    ]
    assert not after.flagged("no_biogas_rights")
