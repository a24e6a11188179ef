"""What a supplier sees of a published month, and how staff compare runs."""

import io
import zipfile
from datetime import date

import pytest
from pypdf import PdfReader

from apps.core.models import Notice
from apps.core.rules.gasdays import GasMonth
from apps.core.services import agenda, facts
from apps.metering.services.snapshot import Snapshot
from apps.metering.services.zone import Zone
from apps.profiling.services import portfolio
from tests.support import gas as g

DAY = "20201024"


@pytest.fixture
def october(gas):
    gas.month(
        g.nominations("ALPHA", {None: 900, (DAY, 25): 977.125}),
        g.nominations("BETA", {None: 100, (DAY, 25): 70}),
        g.hourly({(DAY, 25): 47.125}, hi_eur={(DAY, 25): 10}),
        g.daily({DAY: 47.125}, amount={DAY: "0.94"}),
    )
    return gas.clear(publish=True).run


def test_a_penalty_is_explained_down_to_its_hour_without_the_other_suppliers_figures(
    october, client_for, api_for
):
    own = october.statements.get(supplier="BETA")
    (row,) = api_for("BETA").get(f"/api/v1/gas/statements/{own.id}/lines/hi/").json()["rows"]
    assert row == {
        "date": "2020-10-24",
        "hour": 25,
        "start": "2020-10-25T04:00:00Z",
        "hi_kwh": "-30.000",
        "tolerance_kwh": "10.000",
        "zone_penalty_eur": "10.00",
        "split_by": "excess",
        "weight_kwh": "20.000",
        "penalty_eur": "2.59",
    }
    page = " ".join(client_for("BETA").get(f"{own.get_absolute_url()}lines/hi/").text.split())
    assert "10.00 EUR × 20.000 ÷ all weights = 2.59 EUR" in page  # with two suppliers, the sum would tell
    assert "nominations_BETA_202010.csv" in page
    assert "÷ 77.125 =" in " ".join(
        client_for("Clearing").get(f"{own.get_absolute_url()}lines/hi/").text.split()
    )


@pytest.mark.parametrize("supplier", ["BETA", "GAMMA"])
def test_no_page_or_download_of_a_statement_shows_another_supplier(october, client_for, supplier):
    client, url = client_for(supplier), october.statements.get(supplier=supplier).get_absolute_url()
    lines = ["allocation", "adjustment", "hi", "ci", "di"] if supplier == "BETA" else ["allocation"]
    paths = ["", "days/24/", *(f"lines/{line}/" for line in lines)]
    answers = [client.get(url + path + query) for path in paths for query in ("", "?export=csv")]
    assert {answer.status_code for answer in answers} == {200}
    inputs = zipfile.ZipFile(io.BytesIO(client.get(f"{url}inputs.zip").content))
    everything = b"".join([*(answer.getvalue() for answer in answers), *map(inputs.read, inputs.namelist())])
    assert b"977.125" not in everything
    assert (b"PLANT" in everything, b"HOME" in everything) == (supplier == "BETA", supplier == "GAMMA")
    assert client.get(f"{url}days/32/").status_code == 404


def test_the_inputs_hold_the_profiles_of_the_suppliers_own_days(gas, load):
    load("gas_supplies.csv", "idpc,supplier,start,end\nHOME,GAMMA,2019-01-01,2020-10-20")
    changes = ("2020-01-01", "2020-06-01", "2020-10-10", "2020-10-20")
    load(
        "gas_point_profiles.csv", "idpc,profile,valid_from\n" + "".join(f"HOME,PP,{day}\n" for day in changes)
    )
    load("temperatures.csv", "date,celsius\n2020-10-01,-1.5")
    zone = Zone(Snapshot(GasMonth(date(2020, 10, 1)), facts.latest_revision()))
    own = {name: data.decode().splitlines()[1:] for name, data in portfolio.tables("GAMMA", zone).items()}
    assert own["gas_point_profiles.csv"] == ["HOME,2020-06-01,PP", "HOME,2020-10-10,PP"]
    assert own["temperatures.csv"] == ["2020-10-01,-1.5"]
    assert (
        load("gas_profiles.csv", portfolio.tables("BETA", zone)["gas_profiles.csv"] + b"\n").summary
        == "rows: 6 unchanged"
    )
    assert b"HOME" not in portfolio.tables("BETA", zone)["gas_point_profiles.csv"]


def test_the_regularisation_shows_both_stages_on_the_page_and_in_the_pdf(gas, october, client_for):
    gas.load(g.point_curve({None: 100, ("20201003", 2): 600}, sent="20210105"))
    second = gas.clear(stage=3, publish=True).run
    client, url = client_for("BETA"), second.statements.get(supplier="BETA").get_absolute_url()
    assert "To pay now, against M+1" in client.get(url).text
    text = " ".join(
        PdfReader(io.BytesIO(client.get(f"{url}statement.pdf").content)).pages[0].extract_text().split()
    )
    assert "Adjustment energy -0.60 -10.60 -10.00" in text

    compared = (
        client_for("Clearing")
        .get(f"/api/v1/runs/{october.id}/compare/{second.id}/?file=allocations.csv")
        .json()
    )
    changes = [(each["row"], each["column"], each["change"]) for each in compared["differences"]]
    assert len(changes) == 4
    assert ("BETA · 2020-10-03 · 2", "balanced_kwh", "500.000") in changes
    assert compared["inputs_before"] == ["releve_courbedecharge_PLANT_20201102.csv"]
    assert compared["inputs_after"] == ["releve_courbedecharge_PLANT_20210105.csv"]


def test_a_dispute_is_raised_and_answered_once(october, client_for, api_for, actor):
    own, supplier = october.statements.get(supplier="BETA"), client_for("BETA")
    form = {"line": "hi_cents", "day": "2020-11-01", "grounds": "<b>Our meter was down</b>"}
    refused = supplier.post(f"{own.get_absolute_url()}dispute/", form)
    assert list(refused.context["form"].errors) == ["day"]
    assert "&lt;b&gt;Our meter was down" in refused.text
    url = supplier.post(f"{own.get_absolute_url()}dispute/", form | {"day": "2020-10-24"}).url
    assert url in [todo.url for todo in agenda.todos(actor("Clearing"), october.created_at)]

    answer, address = (
        {"outcome": "rejected", "text": "The GRD confirms it."},
        f"/api/v1/gas/disputes/{own.disputes.get().id}/",
    )
    assert [api_for("Clearing").post(address, answer, format="json").status_code for _ in range(2)] == [
        200,
        400,
    ]
    assert "The GRD confirms it." in supplier.get(url).text
    assert Notice.objects.filter(party="BETA", url=url).count() == 1
