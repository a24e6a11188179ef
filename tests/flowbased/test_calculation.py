"""From flows to a domain: selection, margins, adjustments and the TSOs' reviews."""

import pytest

from apps.core.models import OPERATOR
from apps.core.rules.errors import PortalError
from apps.core.services import agenda
from apps.runs.services import running
from tests.flowbased.support import DAY, NOW, PARTIES, at, attempt, borders, figures, flags, rows, run, table

FMAX = 692.820
BRANCHES = "cnec,start,imax_a,kv,frm_mw,keep_reason"


@pytest.fixture(autouse=True)
def region(load):
    load("parties.csv", PARTIES)
    load(
        "flowbased_branches.csv",
        table(BRANCHES, f"AB,{DAY},1000,400,50,", f"WEAK,{DAY},1000,400,50,"),
        by="NORTH",
    )
    load("flowbased_branches.csv", table(BRANCHES, f"BC,{DAY},1000,400,50,"), by="SOUTH")
    flows = ["AB,100,0.3,-0.3,0", "BC,600,0.3,0.6,0", "WEAK,0,0.02,-0.02,0"]
    load(
        "flowbased_flows.csv",
        table("start,cnec,fref,ptdf_A,ptdf_B,ptdf_C", *(f"{at(0)},{each}" for each in flows)),
    )
    load("flowbased_borders.csv", borders([0]))


def column(done, name):
    return figures(done, "constraints.csv", "cnec", name)


def test_ram_in_both_directions_and_its_minimum():
    done = run()
    assert column(done, "ram_mw") == pytest.approx(
        {"AB/direct": FMAX - 150, "AB/opposite": FMAX + 50, "BC/direct": FMAX / 5, "BC/opposite": FMAX + 550}
        | {"WEAK/direct": FMAX - 50, "WEAK/opposite": FMAX - 50},
        abs=0.001,
    )
    assert column(done, "amr_mw")["BC/direct"] == pytest.approx(FMAX - 650 - FMAX / 5, abs=0.001)


def test_a_branch_under_the_threshold_counts_only_with_a_reason(load):
    assert rows(run(), "constraints.csv", cnec="WEAK/direct")[0]["status"] == "excluded"
    load("flowbased_branches.csv", table(BRANCHES, f"WEAK,{DAY},10,400,0,Voltage"), by="NORTH")
    done = run()
    assert rows(done, "constraints.csv", cnec="WEAK/direct")[0]["status"] == "presolved"
    assert flags(done, "kept_under_threshold") == {"WEAK": "Voltage"}


def test_the_reference_programme_is_taken_out_and_the_nominations_put_in(load):
    load("flowbased_borders.csv", table("start,from,to,lta_mw,ltn_mw,reference_mw", f"{at(0)},A,B,80,50,200"))
    done = run()
    assert column(done, "f0_mw")["AB/direct"] == 100 - 0.6 * 200
    assert figures(done, "initial_domains.csv", "cnec", "ram")["AB/direct"] == pytest.approx(FMAX - 30)
    assert figures(done, "domains.csv", "cnec", "ram")["AB/direct"] == pytest.approx(FMAX - 30 - 0.6 * 50)


def test_frm_comes_from_the_errors_before_the_branch_starts(load):
    load("flowbased_branches.csv", table(BRANCHES, f"AB,{DAY},1000,400,,"), by="NORTH")
    default = run()
    assert (column(default, "frm_mw")["AB/direct"], list(flags(default, "default_frm"))) == (69.282, ["AB"])
    errors = [
        f"{name},{at(hour, '2024-05-01')},500,{500 - 10 * hour}"
        for name in ("AB", "WEAK")
        for hour in range(1, 11)
    ]
    load(
        "flowbased_flow_errors.csv",
        table("cnec,start,predicted_mw,observed_mw", *errors, f"AB,{at(0)},0,999"),
        by="NORTH",
    )
    observed = run()
    assert column(observed, "frm_mw")["AB/direct"] == 90
    assert (
        "50.0 MW where its observed errors give 90.0 MW, and no reason"
        in flags(observed, "frm_adjusted")["WEAK"]
    )
    load("parameters.csv", table("name,valid_from,value", "flowbased.frm_covers_percent.NORTH,2024-01-01,50"))
    assert column(run(), "frm_mw")["AB/direct"] == 50


def test_a_tso_adjusts_its_own_branches_in_the_browser(client_for, refused, send):
    south = client_for("SOUTH")
    entry = {
        "day": DAY,
        "first_hour": 1,
        "last_hour": 1,
        "cnec": "BC",
        "direction": "direct",
        "fav_mw": "12.5",
    }
    assert list(south.post("/flowbased/adjustments/new/", entry).context["form"].errors) == ["reason"]
    assert (
        south.post("/flowbased/adjustments/new/", entry | {"reason": "Ice", "no_min_ram": "on"}).status_code
        == 302
    )
    (row,) = rows(run(), "constraints.csv", cnec="BC/direct")
    assert (row["ram_mw"], row["amr_mw"], row["justification"]) == ("30.320", "0.000", "Ice")

    header = "start,cnec,fav_mw,reason"
    assert (
        refused("flowbased_adjustments.csv", table(header, f"{at(0)},BC,5,"), by="SOUTH")[0].field == "reason"
    )
    for name, content in (
        ("adjustments", table(header, f"{at(0)},AB,5,Mine")),
        ("branches", table(BRANCHES, f"AB,{DAY},1,400,,")),
    ):
        assert send(f"flowbased_{name}.csv", content, by="SOUTH")[0].outcome == "not yours to send"


def test_an_external_constraint_limits_a_hub_until_its_end(load):
    limits = table("hub,direction,start,end,mw", f"A,import,{DAY},,150", f"B,import,2024-05-01,{DAY},1")
    load("flowbased_external_limits.csv", limits, by="NORTH")
    least = figures(run(), "net_position_limits.csv", "hub", "min_mw")
    assert least["A"] == -150
    assert least["B"] < -1000


def test_a_branch_without_its_flow_is_not_dropped_in_silence(load):
    load("flowbased_branches.csv", table(BRANCHES, f"NEW,{DAY},1000,400,50,"), by="NORTH")
    assert flags(attempt(), "no_domain") == {at(0): "flowbased_flows has no row for NEW."}


def test_a_rejection_holds_for_the_same_domains_only(api_for, load):
    url, south = f"/api/v1/flowbased/runs/{run().id}/review/", api_for("SOUTH")
    assert south.post(url, {"step": "rejected"}, format="json").json()["errors"][0]["field"] == "comment"
    assert south.post(url, {"step": "rejected", "comment": "Too wide"}, format="json").status_code == 204
    assert south.get(url).json() == {"NORTH": None, "SOUTH": {"step": "rejected", "comment": "Too wide"}}
    with pytest.raises(PortalError, match="rejected by SOUTH"):
        run(publish=True)
    load(
        "flowbased_adjustments.csv",
        table("start,cnec,direction,fav_mw,reason", f"{at(0)},BC,opposite,9,Too wide"),
        by="SOUTH",
    )
    assert run(publish=True).state == "published"


def test_verification_can_be_required(load, api_for, actor):
    load("parameters.csv", table("name,valid_from,value", "flowbased.require_verification,2024-01-01,1"))
    done = run()
    for tso, step in (("NORTH", "verified"), ("SOUTH", "qualified")):
        api_for(tso).post(f"/api/v1/flowbased/runs/{done.id}/review/", {"step": step}, format="json")
    waiting = [
        tso
        for tso in ("NORTH", "SOUTH")
        if any("Verify" in each.title for each in agenda.todos(actor(tso), NOW))
    ]
    assert waiting == ["SOUTH"]
    with pytest.raises(PortalError, match="await the verification of SOUTH"):
        running.publish(done.id, by=OPERATOR, at=NOW)
    api_for("SOUTH").post(f"/api/v1/flowbased/runs/{done.id}/review/", {"step": "verified"}, format="json")
    assert running.publish(done.id, by=OPERATOR, at=NOW).state == "published"
