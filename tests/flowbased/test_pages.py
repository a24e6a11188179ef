"""The public pages, the publications and the demo."""

import csv
import io
import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from apps.flowbased import demo
from apps.flowbased.models import AuctionResult, HourResult, OrderResult
from apps.flowbased.rules import powsybl
from apps.transparency import declare
from apps.transparency.services import publishing
from tests.flowbased.grids import model, name, needs_powsybl
from tests.flowbased.support import DAY, NOW, PARTIES, at, borders, domains, merit_order, orders, run, table
from tests.support.browser import sign_in

OURS = [each for each in declare.DECLARED.values() if each.topic == declare.Topic.FLOWBASED]


@pytest.fixture
def coupled(load):
    load("parties.csv", PARTIES)
    load("flowbased_domains.csv", domains({0: 300, 2: 300}).replace("LINE", "<i>Mill</i>"))
    load("flowbased_borders.csv", borders([0, 1, 2], lta=100))
    load("flowbased_orders.csv", orders(*merit_order(0)))
    return run(publish=True)


def publish(at=NOW):
    for each in OURS:
        publishing.publish(each, at)


def read(client, slug, place="public"):
    response = client.get(f"/api/v1/{place}/flowbased-{slug}/?format=csv")
    assert response.status_code == 200
    return list(csv.DictReader(io.StringIO(response.getvalue().decode())))


def test_names_are_published_only_where_the_rules_say(coupled, client):
    publish()
    initial, final, named = (read(client, slug) for slug in ("initial-domains", "domains", "branches"))
    assert "Mill" not in str([initial, final, read(client, "allocated-capacity")])
    label = next(row["label"] for row in named if row["cnec"] == "<i>Mill</i>")
    assert [(row["start"], row["ram_mw"], row["ptdf_B"]) for row in final if row["label"] == label] == [
        (at(hour), "300.000", "0.25") for hour in (0, 2)
    ]
    assert len({row["label"] for row in initial}) == len(initial) == len(final)
    assert "is spanned" in client.get("/transparency/feed/").text


def test_the_markets_results_are_published(coupled, client):
    publish()
    assert [row["eur_per_mwh"] for row in read(client, "prices")] == ["20.00", "30.00", "40.00"]
    assert [row["eur"] for row in read(client, "congestion-income")] == ["12000.00"]
    assert [(row["side"], row["cumulative_mw"]) for row in read(client, "curves") if row["hub"] == "C"] == [
        ("buy", "1000.000"),
        ("sell", "2000.000"),
    ]


@needs_powsybl
def test_the_grid_model_is_published_two_days_after(load, client):
    load(name("UX"), model("BE", "FR", "DE"))
    run(publish=True)
    publish(NOW + timedelta(days=2))
    assert "900" not in client.get("/api/v1/public/flowbased-grid-model/?format=csv").getvalue().decode()
    publish(NOW + timedelta(days=3))
    assert [row["net_position_mw"] for row in read(client, "grid-model")] == [
        "800.000",
        "-400.000",
        "-400.000",
    ]


def test_monitoring_is_for_the_regulator(coupled, api_for, client):
    publish()
    regulator = api_for("WATCH")
    month = {row["figure"]: row["value"] for row in read(regulator, "monitoring", "publications")}
    assert [month[each] for each in ("hours", "spanning_hours", "converged_hours", "congestion_loss")] == [
        "3",
        "1",
        "0",
        "8000.00",
    ]
    assert [(row["cnec"], row["total"]) for row in read(regulator, "monitoring-top", "publications")] == [
        ("<i>Mill</i>", "40.00")
    ]
    assert [(row["week"], row["active"]) for row in read(regulator, "monitoring-weeks", "publications")] == [
        (DAY, "1")
    ]
    assert api_for("ANNA").get("/api/v1/publications/flowbased-monitoring/").status_code in (403, 404)
    url = f"/api/v1/flowbased/runs/{coupled.id}/hours/1/"
    assert ["shadow_price" in each.get(url).json()["constraints"][0] for each in (regulator, client)] == [
        True,
        False,
    ]


def test_net_positions_are_tried_over_the_api(coupled, client):
    def tried(**query):
        return client.get(f"/api/v1/flowbased/runs/{coupled.id}/hours/1/", query).json()

    assert tried(np_A=600, np_B=0)["tried"] == {"feasible": True, "faults": []}
    assert tried(np_A=604, np_B=0)["tried"]["faults"] == ["<i>Mill</i> is overloaded by 2.000 MW."]
    assert "add up to 3.000 MW" in tried(np_A=1, np_B=1, np_C=1)["tried"]["faults"][0]
    assert [each["field"] for each in tried(np_A="nan", across="A", up="A", np_B=1, np_C=1)["errors"]] == [
        "np_A",
        "up",
    ]
    assert max(x for x, _ in tried(across="B")["slice"]["long_term"]) == 200


@pytest.mark.parametrize("hubs", ["AB", "ABCD"])
def test_a_domain_that_is_one_point_is_drawn(load, client, hubs):
    load(
        "flowbased_borders.csv",
        table("start,from,to,lta_mw,ltn_mw", *(f"{at(0)},A,{hub},0,0" for hub in hubs[1:])),
    )
    done = run(publish=True)
    assert client.get("/flowbased/days/").url == f"/flowbased/runs/{done.id}/"
    assert (
        client.get(f"/flowbased/runs/{done.id}/hours/1/?lang=fr")
        .context["drawing"]["polygon"]
        .startswith("386.0,240.0")
    )
    assert client.get(f"/flowbased/runs/{done.id}/hours/2/").status_code == 404


def test_the_demo_couples_a_day_without_the_extra(db, monkeypatch, client):
    monkeypatch.setattr(powsybl, "is_installed", lambda: False)
    demo.build(NOW, lambda step: None)
    publish()
    assert HourResult.objects.filter(welfare_cents__isnull=False, faults=[]).count() == 24
    assert set(OrderResult.objects.exclude(block="").values_list("block", "accepted_w")) == {
        ("Day block", 250 * 10**6),
        ("Night block", 0),
    }
    assert AuctionResult.objects.filter(cents__gt=0).exists()
    bids = read(client, "shadow-bids")
    assert bids and not re.search("HILLTRADE|TIDEPOWER", str(bids))


def test_in_a_browser(coupled, page, live_server, make_user):
    page.goto(f"{live_server.url}/flowbased/days/")
    expect(page.locator("#prices canvas")).to_be_visible()
    page.get_by_role("link", name="00:00").click()
    expect(page.locator("svg .binding text")).to_have_text("<i>Mill</i>")
    expect(page.locator("svg .market")).to_be_visible()
    page.get_by_label("A, MW", exact=True).fill("700")
    page.get_by_label("B, MW", exact=True).fill("0")
    page.get_by_role("button", name="Draw").click()
    expect(page.get_by_role("status")).to_contain_text("overloaded by 50.000 MW")

    sign_in(page, live_server.url, make_user("ANNA").username)
    page.goto(f"{live_server.url}/flowbased/bids/new/?day={DAY}")
    page.get_by_label("MW", exact=True).fill("25")
    page.get_by_label("Price, EUR/MWh").fill("7.25")
    page.get_by_role("button", name="Enter or change a bid").click()
    expect(page.get_by_role("cell", name="7.25")).to_have_count(24)
