from datetime import UTC, date, datetime, timedelta

import pytest

from apps.core.models import OPERATOR
from apps.core.rules.errors import PortalError
from apps.exchange.services import outbox
from apps.flowbased import jobs
from apps.flowbased.services import decoupling
from apps.runs.services import running
from tests.flowbased.support import (
    DAY,
    NOW,
    PARTIES,
    at,
    borders,
    domains,
    figures,
    flags,
    merit_order,
    orders,
    rows,
    run,
    table,
)

HEADER = "start,from,to,bid,mw,eur_per_mwh"
LATER = NOW + timedelta(hours=1)
ENTRY = {
    "day": DAY,
    "first_hour": 1,
    "last_hour": 1,
    "direction": "A>C",
    "bid": 1,
    "mw": 150,
    "eur_per_mwh": "4.50",
}


@pytest.fixture(autouse=True)
def region(load):
    """The shadow ATC from A to C is 200 MW."""
    load("parties.csv", PARTIES)
    load("flowbased_domains.csv", domains({0: 301}))
    load("flowbased_borders.csv", borders([0]))


def decouple(closing=None, hubs=()):
    decoupling.declare(date.fromisoformat(DAY), "A fault", closing, hubs, by=OPERATOR, at=NOW)


def test_a_decoupled_day_is_auctioned_and_each_winner_gets_its_rights(load, client_for, api_for):
    assert client_for("ANNA").post("/flowbased/bids/new/", ENTRY).status_code == 302
    assert (
        api_for("BERT")
        .post("/api/v1/flowbased/bids/new/", ENTRY | {"eur_per_mwh": 3}, format="json")
        .status_code
        == 204
    )
    load("flowbased_orders.csv", orders(*merit_order(0)))
    decouple()
    capacity = run(publish=True)
    assert flags(capacity, "decoupled") and not capacity.outputs.filter(name="market.csv")
    done = run(publish=True, job=jobs.AUCTION)
    assert list(rows(done, "auctions.csv", to="C")[0].values()) == [
        at(0),
        "A",
        "C",
        "200",
        "300",
        "200",
        "3.00",
        "600.00",
    ]
    assert {str(path): data.decode().splitlines()[1] for path, data in outbox.files()} == {
        "ANNA/rights_ANNA_20240506.csv": f"{at(0)},A,C,150,3.00,450.00",
        "BERT/rights_BERT_20240506.csv": f"{at(0)},A,C,50,3.00,150.00",
    }
    assert running.verify(done) == []
    assert "600.00" in client_for("NORTH").get(done.get_absolute_url()).text
    with pytest.raises(PortalError, match="has been auctioned"):
        run(publish=True)


def test_a_bid_is_entered_withdrawn_and_entered_again(client_for, exported):
    anna, counts = client_for("ANNA"), []
    for mw in (150, 0, 150):
        anna.post("/flowbased/bids/new/", ENTRY | {"mw": mw, "last_hour": ""})
        counts.append(len(exported("flowbased_bids", "ANNA").splitlines()) - 1)
    assert counts == [24, 0, 24]


def test_a_wrong_value_gets_its_message_and_is_kept(client_for):
    anna = client_for("ANNA")
    for name, value in [
        ("mw", "1.5"),
        ("eur_per_mwh", "4.505"),
        ("eur_per_mwh", ""),
        ("last_hour", "25"),
        ("direction", "A>X"),
        ("day", "soon"),
    ]:
        form = anna.post("/flowbased/bids/new/", ENTRY | {name: value}).context["form"]
        assert (list(form.errors), form[name].value()) == ([name], value)


def test_only_the_operator_bids_for_another(client_for, api_for, exported):
    operator = client_for(None)
    assert list(operator.post("/flowbased/bids/new/", ENTRY).context["form"].errors) == ["party"]
    assert (
        operator.post("/flowbased/bids/new/", ENTRY | {"party": "BERT"}).url == f"/flowbased/bids/?day={DAY}"
    )
    api_for("ANNA").post("/api/v1/flowbased/bids/new/", ENTRY | {"party": "BERT", "mw": 7}, format="json")
    assert exported("flowbased_bids").splitlines()[1:] == [
        f"{at(0)},A,C,1,7,4.5,ANNA",
        f"{at(0)},A,C,1,150,4.5,BERT",
    ]


def test_bids_are_final_from_their_closing(load, refused, client_for):
    decouple(LATER)
    run(publish=True)
    load(
        "flowbased_bids.csv", table(HEADER, f"{at(0)},A,C,1,5,1"), by="ANNA", at=LATER - timedelta(seconds=1)
    )
    assert (
        "no longer change"
        in refused("flowbased_bids.csv", table(HEADER, f"{at(0)},A,C,1,6,1"), by="ANNA", at=LATER)[0].message
    )
    assert list(client_for("ANNA").post("/flowbased/bids/new/", ENTRY).context["form"].errors) == ["day"]
    with pytest.raises(PortalError, match="open until"):
        run(job=jobs.AUCTION)
    assert rows(run(job=jobs.AUCTION, now=LATER), "auctions.csv", to="C")[0]["allocated_mw"] == "5"


def test_a_day_is_either_coupled_or_auctioned(load):
    load("flowbased_orders.csv", orders(*merit_order(0)))
    with pytest.raises(PortalError, match="is not decoupled"):
        run(job=jobs.AUCTION)
    run(publish=True)
    with pytest.raises(PortalError, match="can't be decoupled"):
        decouple()


def test_a_coupling_from_before_the_decoupling_is_not_published(load):
    load("flowbased_orders.csv", orders(*merit_order(0)))
    coupled = run()
    decouple()
    with pytest.raises(PortalError, match="was decoupled after"):
        running.publish(coupled.id, by=OPERATOR, at=NOW)


@pytest.mark.parametrize("mode", ["plain", "intuitive"])
def test_a_decoupled_hub_clears_alone_and_the_others_share_what_its_auctions_leave(load, client, mode):
    """The line has 301 MW. B's two ATCs of 401 MW may load it by a quarter each, and A to C by a half."""
    load("flowbased_orders.csv", orders(*merit_order(0), f"BB,B,{at(0)},buy,100,500,"))
    load("flowbased_bids.csv", table(HEADER, f"{at(0)},A,C,1,5,1", f"{at(0)},B,C,1,500,2"), by="ANNA")
    decouple(hubs=["B"])
    done = run(publish=True, mode=mode)
    assert figures(done, "market.csv", "hub", "net_position_mw") == {"A": 201, "B": 0, "C": -201}
    assert figures(done, "market.csv", "hub", "eur_per_mwh") == {"A": 20, "B": 30, "C": 90}
    assert figures(done, "constraints.csv", "cnec", "used_mw")["LINE"] == 301
    assert figures(done, "exchanges.csv", "from", "mw") == {"A": 201, "C": 0}
    assert figures(done, "intraday_atc.csv", "to", "mw", **{"from": "B"}) == {"A": 0, "C": 0}
    page = client.get(f"/flowbased/runs/{done.id}/hours/1/")
    assert page.context["binding"][0]["steps"] == [0, None, 7000] and "Decoupled on this day: B." in page.text
    auctioned = rows(run(job=jobs.AUCTION), "auctions.csv")
    assert {row["from"] + row["to"]: row["allocated_mw"] for row in auctioned} == {
        "AB": "0",
        "BA": "0",
        "BC": "401",
        "CB": "0",
    }


def test_after_partial_auctions_the_others_couple_within_the_same_domains(load):
    run(publish=True)
    decouple(hubs=["B"])
    run(publish=True, job=jobs.AUCTION)
    load("flowbased_orders.csv", orders(*merit_order(0)))
    assert run(publish=True).outputs.filter(name="market.csv")
    load("flowbased_domains.csv", domains({0: 302}))
    with pytest.raises(PortalError, match="has been auctioned"):
        run(publish=True)


def test_a_partial_decoupling_can_only_be_widened(api_for):
    north = api_for("NORTH")

    def declared(hubs):
        entry = {"day": DAY, "reason": "A fault", "hubs": hubs}
        answer = north.post("/api/v1/flowbased/decouple/", entry, format="json")
        return answer.status_code == 204 or answer.json()["errors"][0]["message"]

    run(publish=True)
    assert "'X' is not a hub" in declared("b, x")
    assert declared("b") is True
    partial = run(job=jobs.AUCTION, now=datetime.now(UTC))
    assert "only be widened" in declared("A")
    assert declared("") is True
    assert "already decoupled" in declared("A B")
    with pytest.raises(PortalError, match="was decoupled after"):
        running.publish(partial.id, by=OPERATOR, at=NOW)


def test_where_no_border_stays_coupled_each_hub_clears_alone(load):
    load("flowbased_orders.csv", orders(*merit_order(0)))
    decouple(hubs=["A", "B"])
    done = run(mode="intuitive")
    assert figures(done, "market.csv", "hub", "net_position_mw") == {"A": 0, "B": 0, "C": 0}
    assert figures(done, "market.csv", "hub", "eur_per_mwh")["C"] == 90
