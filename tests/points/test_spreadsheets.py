"""Service orders and profile changes in bulk: each row does what its message would."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.exchange.models import Message
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import archive, kinds
from apps.points.models import Case
from apps.points.services import processes, spreadsheets
from tests.points.market import EMPTY, FAR, HOUSE, PLANT, SHOP, at, rows

PERSON = "contact,street,street_number,postcode,town,phone,agent,agent_phone"
ANNA = "Anna;Muster,Rue,1,1234,Esch,1,Desk,2"


@pytest.fixture
def verdicts(market, load):
    def verdicts(kind, by, *lines, when="2021-05-03"):
        load(f"{kind}.csv", "\n".join(lines), by=by, at=at(when))
        answer = Message.objects.filter(kind__endswith="_verdicts").first()
        found = csv.DictReader(io.StringIO(archive.read(answer.blob).decode("utf-8-sig")))
        return [f"{each['verdict']}: {each['reason']}" for each in found]

    return verdicts


def assert_each(found, *expected):
    for verdict, wanted in zip(found, expected, strict=True):
        state, _, words = wanted.partition(": ")
        assert verdict.startswith(state) and words in verdict


def test_move_outs_and_move_ins(market, verdicts, exported):
    outs = [f"{HOUSE},10.05.2021,5350", f"{HOUSE},10.05.2021,", f"{EMPTY},10.05.2021,", f"{SHOP},,"]
    assert_each(
        verdicts("gas_move_out_requests", "OLD", "idpc,move_out_date,index", *outs, "../x,10.05.2021,"),
        "requested",
        "rejected: under way",
        "rejected: don't supply",
        "rejected: lacks move_out_date",
        "rejected: can't be an IDPC",
    )
    ins = [f"{HOUSE.lower()},0,2021-05-12,", f"{SHOP},A2,2021-05-12,", ",0,2021-06-01,GRD1", ",0,2021-06-01,"]
    head = f"idpc,access_contract,move_in_date,network,{PERSON}"
    assert_each(
        verdicts("gas_move_in_requests", "NEW", head, *(f"{each},{ANNA}" for each in ins)),
        "requested",
        "rejected: still has a supplier",
        "requested",
        "rejected: not known",
    )
    market.send("avancement_misehorsservice", "GRD1", "OLD", "2021-05-10", HOUSE, ";1;20210510;2")
    market.send(
        "avancement_miseenservice_point_comptage", "GRD1", "NEW", "2021-05-11", HOUSE, ";1;20210510;2;;;;;;"
    )
    assert rows(exported("gas_supplies"), HOUSE)[-1] == "NEW,2021-05-10,"
    assert rows(exported("gas_readings"), HOUSE)[-1].startswith("2021-05-10,5350,")
    assert "Anna;Muster" in exported("gas_move_in_requests", by="GRD1")
    assert len(exported("gas_move_in_requests", by="OLD").splitlines()) == 1

    # The GRD answers by these references, so a later request of that day doesn't repeat one.
    verdicts("gas_move_in_requests", "NEW", head, f",0,2021-07-01,GRD1,{ANNA}")
    references = Case.objects.filter(process="move_in").values_list("particulars__reference", flat=True)
    assert sorted(references) == [f"20210503_{number}" for number in range(1, 5)]


def test_cuts_and_default_supplies(market, verdicts, exported):
    cuts = [f"{HOUSE},2021-05-10,", f"{SHOP},2021-05-10,2021-05-09", f"{FAR},2021-05-10,"]
    found = verdicts("gas_cut_notices", "GRD1", "idpc,cut_date,return_date", *cuts)
    assert_each(found, "planned", "rejected: before its cut", "rejected: not a point of your network")
    assert market.post()["OLD", "misehorsservice"] == [f"{HOUSE};M1;20210510;1;"]
    lines = [f"{each},2021-05-03,GRD1" for each in (EMPTY, EMPTY, HOUSE)]
    found = verdicts("gas_default_supply_notices", None, "idpc,default_supply_date,network", *lines)
    assert_each(found, "done", "unchanged", "rejected: not the default supplier")
    assert rows(exported("gas_supplies"), EMPTY) == ["LAST,2021-05-03,"]


def test_profiles_and_power(market, verdicts, exported):
    found = verdicts("gas_profile_declarations", "GRD1", "idpc,new_profile", f"{HOUSE},hc", f"{PLANT},HC")
    assert_each(found, "declared", "rejected: not profiled")
    asked = [f"{SHOP},PC,Heating,", f"{HOUSE},PC,A shop,2", f"{EMPTY},PC,A shop,"]
    found = verdicts("gas_profile_requests", "OLD", "idpc,new_profile,motive,procedure", *asked)
    assert_each(found, "requested", "rejected: needs an index", "rejected: doesn't supply")
    assert rows(exported("gas_profile_requests", by="OLD"), SHOP) == ["PC,Heating,1,,,,OLD"]

    # The first row fails after its case was stored.
    changes = [f"{HOUSE},24.5,2021-05-02,", f"{PLANT},900,2021-05-02,"]
    market.post()
    found = verdicts("gas_power_changes", "GRD1", "idpc,installed_kw,change_date,index", *changes)
    assert_each(found, "rejected: missing", "done: 900 kW")
    assert [case.idpc for case in Case.objects.filter(process="power_change")] == [PLANT]
    assert set(market.post()) == {("OLD", "changement_puissance_installee"), ("GRD1", "gas_power_verdicts")}


def test_whole_files_that_are_refused(market, refused, monkeypatch):
    cuts = f"idpc,cut_date,network\n{FAR},2021-05-10,GRD2\n{FAR},2021-05-11,"
    assert "not for GRD1 to send" in refused("gas_cut_notices.csv", cuts, by="GRD1")[0].message
    assert "not for OLD" in refused("gas_cut_notices.csv", cuts, by="OLD")[0].message
    assert [(each.line, each.field) for each in refused("gas_cut_notices.csv", cuts)] == [(3, "network")]
    monkeypatch.setattr(spreadsheets, "MOST_ROWS", 1)
    assert "several parts" in refused("gas_cut_notices.csv", cuts, by="GRD2")[0].message
    assert not Case.objects.exists()


def test_a_row_takes_few_queries(market, verdicts):
    counts = []
    for size in (2, 12):
        with CaptureQueriesContext(connection) as queries:
            lines = [f",0,2021-06-01,GRD1,{size}{ANNA}"] * size
            verdicts(
                "gas_move_in_requests", "NEW", f"idpc,access_contract,move_in_date,network,{PERSON}", *lines
            )
        counts.append(len(queries))
    assert counts[1] - counts[0] <= 10 * 4  # a savepoint and its release, the case and the customer


def test_a_renamed_spreadsheet_is_not_taken_for_another():
    for process in processes.PROCESSES.values():
        table = kinds.named(process.opening.spreadsheet.name)
        needed = ",".join(column.name for column in table.columns if not column.may_be_absent)
        for header in (table.blank(), f"{needed}\n".encode()):
            assert kinds.identify(Upload.of("Book1.csv", header)) is table
