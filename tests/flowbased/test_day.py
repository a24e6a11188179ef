"""From loaded domains: tables, fallbacks, the market and its flags."""

import numpy as np
import pytest
from django.urls import reverse

from apps.core.rules.errors import PortalError
from apps.flowbased.rules import exchanges, shapes
from apps.runs.services import running
from tests.flowbased.support import (
    DAY,
    PARTIES,
    at,
    attempt,
    borders,
    domains,
    figures,
    flags,
    merit_order,
    orders,
    random_domain,
    ring,
    rows,
    run,
    table,
    text,
)


def sources(done):
    return [row["source"] for row in rows(done, "hours.csv")]


def exports(done, hour):
    return figures(done, "net_position_limits.csv", "hub", "max_mw", start=at(hour))


@pytest.fixture
def market(load):
    load("flowbased_domains.csv", domains({0: 300}))
    load("flowbased_borders.csv", borders([0]))
    load("flowbased_orders.csv", orders(*merit_order(0)))


def test_an_hour_is_coupled_and_explained(market):
    done = run()
    assert text(done, "market.csv").splitlines()[1:] == [
        f"{at(0)},A,200,20.00",
        f"{at(0)},B,800,30.00",
        f"{at(0)},C,-1000,40.00",
    ]
    assert figures(done, "shadow_prices.csv", "cnec", "eur_per_mw") == {"LINE": 40}
    (hour,) = rows(done, "welfare.csv")
    assert (hour["welfare_eur"], hour["unconstrained_eur"]) == ("472000.00", "480000.00")
    assert (hour["congestion_income_eur"], hour["valid"]) == ("12000.00", "1")
    assert figures(done, "exchanges.csv", "from", "mw", to="C") == {"A": 400, "B": 600}
    assert sum(float(row["income_eur"]) for row in rows(done, "exchanges.csv")) == 12000
    assert figures(done, "intraday_atc.csv", "from", "mw", to="C") == {"A": 0, "B": 0}
    assert figures(done, "accepted_orders.csv", "order", "accepted_mw") == {
        "SA": 200,
        "SB": 800,
        "SC": 0,
        "BC": 1000,
    }


def test_a_run_verifies_after_its_facts_are_corrected(market, load):
    first = run(publish=True)
    load("flowbased_domains.csv", domains({0: 400}))
    second = run(publish=True)
    assert (running.verify(first), second.supersedes) == ([], first)
    assert figures(second, "market.csv", "hub", "net_position_mw")["A"] == 600


def test_the_intuitive_mode_is_an_option(market, load):
    load(
        "flowbased_domains.csv", table("start,cnec,ram,ptdf_A,ptdf_B,ptdf_C", f"{at(0)},LINE,100,0.5,-0.5,0")
    )
    plain, intuitive = run(), run(mode="intuitive")
    assert list(flags(plain, "counter_intuitive")) == [at(0)]
    assert not flags(intuitive, "counter_intuitive")
    prices = figures(intuitive, "market.csv", "hub", "eur_per_mwh")
    flowing = [row for row in rows(intuitive, "exchanges.csv") if float(row["mw"])]
    assert flowing and all(prices[row["from"]] <= prices[row["to"]] for row in flowing)
    assert rows(plain, "welfare.csv")[0]["intuitive_eur"] == rows(intuitive, "welfare.csv")[0]["welfare_eur"]


def test_a_result_that_fails_the_validation_is_not_published(market, monkeypatch):
    rounded = exchanges.in_whole_kw
    monkeypatch.setattr(exchanges, "in_whole_kw", lambda positions: rounded(positions * 1.01))
    assert flags(run(), "validation_failed") == {at(0): "LINE is overloaded by 3.000 MW."}
    with pytest.raises(PortalError, match="fail the validation"):
        run(publish=True)


def test_a_block_is_whole_and_falls_with_an_hour_that_has_no_domain(market, load):
    block = "{},C,{},sell,100,5,{}".format
    load(
        "flowbased_orders.csv", orders(block("K", at(0), "K"), block("L", at(0), "L"), block("L", at(9), "L"))
    )
    done = run()
    assert figures(done, "accepted_orders.csv", "order", "accepted_mw", side="sell", hub="C") == {
        "K": 100,
        "L": 0,
        "SC": 0,
    }
    assert list(flags(done, "orders_not_cleared")) == list(flags(done, "no_fallback")) == [at(9)]


def test_two_missing_hours_are_spanned_and_three_get_default_parameters(load):
    load("flowbased_domains.csv", domains({0: 300, 3: 200, 7: 300}))
    load("flowbased_borders.csv", borders(range(8), lta=100))
    load("extra.csv", table("start,from,to,lta_mw,ltn_mw,extra_mw", f"{at(5)},A,B,100,30,50"))
    done = run()
    assert sources(done) == [
        "loaded",
        "spanning",
        "spanning",
        "loaded",
        "default",
        "default",
        "default",
        "loaded",
    ]
    assert exports(done, 1) == exports(done, 3) != exports(done, 0)
    assert (exports(done, 4), exports(done, 5)["A"]) == ({"A": 200, "B": 200, "C": 200}, 220)
    assert list(flags(done, "spanning")) == [at(1), at(2)]
    assert list(flags(done, "default_parameters")) == [at(4), at(5), at(6)]
    assert "08:00" in flags(done, "missing_hours")[DAY]


def test_spanning_undoes_the_neighbours_nominations_and_reaches_over_midnight(load):
    load("flowbased_domains.csv", domains({23: 250}, "2024-05-05"))
    load("flowbased_domains.csv", domains({1: 400}))
    load("flowbased_borders.csv", table("start,from,to,lta_mw,ltn_mw", f"{at(23, '2024-05-05')},A,C,100,100"))
    load("flowbased_borders.csv", borders([0, 1]))
    assert figures(run(), "domains.csv", "cnec", "ram", start=at(0))["LINE (before)"] == 300


def test_the_spanning_margin_comes_from_published_days_or_a_parameter(load):
    load("flowbased_domains.csv", domains({0: 300, 1: 260, 2: 300}, "2024-05-05"))
    load("flowbased_domains.csv", domains({5: 300, 7: 300}))
    before = run()
    run("2024-05-05", publish=True)
    after = run()
    load("parameters.csv", table("name,valid_from,value", "flowbased.spanning_margin_mw,2024-01-01,15"))
    margins = [
        figures(each, "domains.csv", "cnec", "ram", start=at(6))["LINE (before)"]
        for each in (before, after, run())
    ]
    assert (margins, running.verify(before)) == ([300, 260, 285], [])


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        (["UP,-10,1,0,0", "DOWN,5,-1,0,0"], "The domain is empty: no net positions satisfy UP and DOWN."),
        (["UP,10,1,0,0", "DOWN,5,-1,0,0"], "The domain is unbounded: nothing limits the exports of B and C"),
    ],
)
def test_an_unusable_domain_names_its_hour_and_cause(load, constraints, cause):
    load(
        "flowbased_domains.csv",
        table("start,cnec,ram,ptdf_A,ptdf_B,ptdf_C", *(f"{at(4)},{each}" for each in constraints)),
    )
    assert f"{at(4)}: {cause}" in attempt().error
    load("flowbased_borders.csv", borders([4], lta=50))
    done = run()
    assert cause in flags(done, "no_domain")[at(4)]
    assert sources(done) == ["default"]


def test_a_day_without_anything_says_what_to_load(db):
    assert "Load flowbased_domains" in attempt().error


def test_a_loaded_domain_is_enlarged_for_the_rights_that_are_left(load):
    load("flowbased_domains.csv", domains({0: 100, 1: 100}))
    load("flowbased_borders.csv", borders([0], lta=300, ltn=200))
    load("flowbased_borders.csv", borders([1], lta=300))
    done = run()
    assert list(flags(done, "lta_included")) == [at(1)]
    assert rows(done, "constraints.csv", start=at(1), cnec="LINE")[0]["status"] == "replaced"
    assert min(float(row["mw"]) for row in rows(done, "shadow_atc.csv", start=at(1))) == 300


def test_an_enlarged_domain_has_its_vertices_and_volume_with_six_hubs(load):
    hubs = "ABCDEF"
    solid, rights = random_domain(np.random.default_rng(4), hubs, 30), ring(hubs, 500)
    lines = (
        ",".join(map(str, (at(0), label.name, round(ram, 4), *ptdf)))
        for label, ram, ptdf in zip(solid.labels, solid.ram, solid.ptdf, strict=True)
    )
    load("flowbased_domains.csv", table("start,cnec,ram," + ",".join(f"ptdf_{hub}" for hub in hubs), *lines))
    load(
        "flowbased_borders.csv",
        table("start,from,to,lta_mw,ltn_mw", *(f"{at(0)},{a},{b},500,0" for a, b in rights.pairs)),
    )
    done = run()
    points = np.array([[float(row[hub]) for hub in hubs] for row in rows(done, "vertices.csv")])
    assert points.max(axis=0) == pytest.approx(list(exports(done, 0).values()), abs=0.01)
    assert len(points) <= len(shapes.vertices(solid)) + len(rights.corners())
    (hour,) = rows(done, "hours.csv")
    assert float(hour["volume"]) > float(hour["lta_volume"]) > 0


def test_the_vertices_of_an_enlarged_hour_are_what_its_nominations_leave(load):
    load("flowbased_domains.csv", domains({0: 100, 2: 100}))
    load("flowbased_borders.csv", borders([1], lta=300))
    load("flowbased_borders.csv", table("start,from,to,lta_mw,ltn_mw", f"{at(1)},A,C,300,120"))
    done = run()
    assert list(flags(done, "lta_included")) == [at(1)]
    points = rows(done, "vertices.csv", start=at(1))
    assert {hub: max(float(row[hub]) for row in points) for hub in "ABC"} == exports(done, 1)


def test_a_block_keeps_its_hub_and_side_from_one_file_to_the_next(load, refused):
    load("flowbased_orders.csv", orders(f"K,A,{at(0)},sell,5,5,K"))
    problems = refused("flowbased_orders.csv", orders(f"K,B,{at(1)},buy,5,5,K"))
    assert {(each.line, each.field) for each in problems} == {(2, "hub"), (2, "side")}
    load("flowbased_orders.csv", orders(f"K,A,{at(1)},sell,5,5,K", f"K,B,{at(1, '2024-05-07')},buy,5,5,K"))
    load("flowbased_orders.csv", orders(f"K,B,{at(0)},buy,5,5,K", f"K,B,{at(1)},buy,5,5,K"))


def test_a_hub_may_join_two_countries_with_a_slash(load, exported, client):
    given = table("start,cnec,ram,ptdf_DE/AT,ptdf_FR", f"{at(0)},UP,100,1,0", f"{at(0)},DOWN,50,-1,0")
    load("flowbased_domains.csv", given)
    load("flowbased_borders.csv", table("start,from,to,lta_mw,ltn_mw", f"{at(0)},de/at,FR,10,0"))
    load("flowbased_orders.csv", orders(f"S,DE/AT,{at(0)},sell,500,5,", f"B,FR,{at(0)},buy,500,9,"))
    done = run(publish=True)
    assert exported("flowbased_domains") == given
    assert figures(done, "shadow_atc.csv", "from", "mw") == {"DE/AT": 100}
    assert figures(done, "market.csv", "hub", "net_position_mw") == {"DE/AT": 100, "FR": -100}
    page = client.get(reverse("flowbased-hour", args=[done.id, 1]), {"np_DE/AT": "120"})
    assert "UP is overloaded by 20.000 MW." in page.text


def test_an_order_for_an_unknown_hub_is_refused_or_stops_the_run(load, refused):
    load("flowbased_orders.csv", orders(f"X1,X,{at(0)},buy,5,5,"))
    load("flowbased_domains.csv", domains({0: 300}))
    assert attempt().error.startswith(f"{at(0)}: There are orders for X, which is not a hub.")
    (problem,) = refused("flowbased_orders.csv", orders(f"Y1,Y,{at(0)},buy,5,5,"))
    assert (problem.line, problem.field) == (2, "hub")
    assert problem.message == f"Y is not a hub in {at(0)}. The hubs are A, B and C."
    load(
        "flowbased_orders.csv",
        table("order,hub,start,side,mw,eur_per_mwh,withdrawn", f"X1,X,{at(0)},buy,5,5,1"),
    )
    assert attempt().is_calculated


@pytest.mark.parametrize(
    ("name", "content", "field", "words"),
    [
        ("domains", table("start,cnec,ram,ptdf_A", f"{at(0)},L,1,1"), None, "two at least"),
        (
            "domains",
            table("start,cnec,ram,ptdf_A,ptdf_B", f"{at(0)},L,1,1,0", f"{at(0)},M,1,1,"),
            "ptdf_B",
            "M has no PTDF",
        ),
        (
            "domains",
            table("start,cnec,ram,ptdf_A,ptdf_B", f"{DAY}T00:15:00+02:00,L,1,1,0"),
            "start",
            "60 minutes",
        ),
        ("borders", table("start,from,to,lta_mw,ltn_mw", f"{at(0)},A,B,5,6"), "ltn_mw", "More is nominated"),
        ("borders", table("start,from,to,lta_mw,ltn_mw", f"{at(0)},A,a,5,0"), "to", "both sides"),
        (
            "orders",
            orders(f"O,A,{at(0)},sell,5,5,K", f"O,B,{at(1)},sell,5,5,K"),
            "hub",
            "one hub and one side",
        ),
        ("orders", orders(f"O,A,{at(0)},sell,-5,5,"), "mw", "not between"),
    ],
)
def test_a_wrong_row_is_named(refused, name, content, field, words):
    (problem,) = refused(f"flowbased_{name}.csv", content)
    assert problem.field == field
    assert words in problem.message


def test_tables_are_read_as_people_save_them_and_exported_as_they_load(load, exported):
    load(
        "Domain of Monday.csv",
        "Monday\nPTDF b;CNEC;Start;ptdf_a;RAM\n-0,25;=Liège;06.05.2024 01:00;0,5;1 200,5\n".encode("cp1252"),
    )
    load("flowbased_domains.csv", table("start,cnec,ram,ptdf_A,ptdf_C", f"{at(2)},L,7,0.123456789,0"))
    expected = table(
        "start,cnec,ram,ptdf_A,ptdf_B,ptdf_C",
        f"{at(1)},'=Liège,1200.5,0.5,-0.25,",
        f"{at(2)},L,7,0.123456789,,0",
    )
    assert exported("flowbased_domains") == expected
    assert load("flowbased_domains.csv", expected).summary == "rows: 2 unchanged"


def test_a_stray_full_stop_or_no_break_space_makes_no_new_name(load):
    load("flowbased_domains.csv", table("start,cnec,ram,ptdf_A,ptdf_B", f"{at(0)},Line 1,7,1,0"))
    again = table("start,cnec,ram,ptdf_A.,ptdf_B", f"{at(0)},Line\N{NO-BREAK SPACE}1,7,1,0")
    assert load("flowbased_domains.csv", again).summary == "rows: 1 unchanged"


def test_rte_layout_on_the_longest_day_and_again_for_another(load, refused):
    content = table("Id_day;Period;BE;FR;RAM;Row;Remarks", "1;4;1;0;100;7;seen", "1;4;-1;0;200;9;")
    load("PTDF_2024-10-27.csv", content)
    load("PTDF_20241028.csv", content)
    assert rows(run("2024-10-27"), "net_position_limits.csv", hub="BE") == [
        {"start": "2024-10-27T02:00:00+01:00", "hub": "BE", "min_mw": "-200.000", "max_mw": "100.000"}
    ]
    assert rows(run("2024-10-28"), "hours.csv")[0]["start"] == "2024-10-28T03:00:00+01:00"
    assert "beyond the 24 hours" in refused("PTDF_20241029.csv", content.replace("1;4", "1;25"))[0].message


def test_a_participants_orders_are_its_own_and_firm_once_coupled(market, load, send, exported):
    load("parties.csv", PARTIES)
    load("flowbased_orders.csv", orders(f"SA,A,{at(0)},sell,7,1.23,"), by="ANNA")
    assert [",1.23," in exported("flowbased_orders", by) for by in ("ANNA", "BERT", "NORTH")] == [
        True,
        False,
        False,
    ]
    forged = table("order,hub,start,side,mw,eur_per_mwh,party", f"SA,A,{at(0)},sell,1,1,ANNA")
    assert send("flowbased_orders.csv", forged, by="BERT")[0].outcome == "not yours to send"
    assert figures(run(publish=True), "accepted_orders.csv", "order", "accepted_mw")["SA"] == 193
    verdict = send("flowbased_orders.csv", orders(f"SA,A,{at(1)},sell,9,1,"), by="ANNA")[0]
    assert f"The coupling of {DAY} is published, so its orders" in verdict.message.errors[0]
    load("flowbased_orders.csv", forged)
