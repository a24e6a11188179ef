from datetime import date, timedelta

import lxml.html
import pytest

from apps.transparency import declare
from apps.transparency.declare import Edition
from apps.transparency.services import punctuality
from apps.transparency.services.publishing import publish_due
from tests.transparency.conftest import FRENCH, OCTOBER, table, utc


def test_a_page_says_what_it_shows_and_leads_to_past_versions(client, prices):
    page = client.get("/transparency/prices/").text
    for said in (
        "What a MWh costs.",
        "EUR/MWh",
        "Balance Manual 8.3.3",
        "2025-11-20 09:00",
        "final",
        "100 rows",
    ):
        assert said in page
    assert "?period=2025-10&amp;version=1" in page
    assert "have been revised since" not in page
    assert "have been revised since" in client.get("/transparency/prices/?period=2025-10&version=1").text
    ordered = client.get("/transparency/prices/?period=2025&sort=-price&page=2")
    assert [cells[2][1] for cells, _ in ordered.context["rows"]] == ["1.00"] * 46 + ["-3.10"] * 4


def test_a_chart_has_a_gap_where_the_data_has_one(client, prices):
    chart = client.get("/transparency/prices/?period=2025").context["chart"]
    assert chart["series"][0]["values"][95:98] == [1, None, -3.1]


def test_the_operators_name_logo_and_notices(client, prices, settings, tmp_path):
    (tmp_path / "logo.png").write_bytes(b"a picture")
    settings.OPERATOR_NAME, settings.OPERATOR_LOGO = "Grid & Co", str(tmp_path / "logo.png")
    settings.OPERATOR_NOTICES = {"notice": "Closed on Friday.", "legal": "Free to reuse."}
    settings.OPERATOR_NOTICES_FR = {"notice": "Fermé vendredi.", "legal": ""}
    page = client.get("/transparency/", headers=FRENCH).text
    assert all(text in page for text in ("Grid &amp; Co", "Fermé vendredi.", "Free to reuse."))
    logo = client.get("/transparency/logo/")
    assert (logo.content, logo["Content-Type"]) == (b"a picture", "image/png")


def test_the_on_time_report_judges_each_deadline_since_the_publication_began(client, declared):
    def month(number):
        return date(2025, number, 1)

    def deadline(period):
        return utc(period.year + period.month // 12, period.month % 12 + 1, 10)

    editions = [Edition(month(1), [(month(1), 1)])]
    declared(editions, deadline=deadline)
    publish_due(utc(2025, 3, 1))
    editions.append(Edition(month(2), [(month(2), 1)]))
    publish_due(utc(2025, 3, 10))
    editions[1:] = [Edition(month(2), [(month(2), 2)]), Edition(month(3), [(month(3), 1)])]
    publish_due(utc(2025, 4, 10) + timedelta(seconds=1))
    publish_due(utc(2025, 5, 9))
    report = table(client, "from=2020&to=2025", "/api/v1/public/on-time/")
    assert report[["period", "verdict"]].values.tolist() == [
        ["2025-04-01", "missing"],
        ["2025-03-01", "late"],
        ["2025-02-01", "on_time"],
        ["2025-01-01", "history"],
    ]
    page = client.get("/transparency/on-time/?period=2025&verdict=late&sort=-published_at")
    assert [line.period for line in page.context["page"]] == [month(3)]
    assert [
        (line.period, line.due_at)
        for line in punctuality.upcoming(declare.DECLARED.values(), utc(2025, 5, 9))
    ] == [(month(4), utc(2025, 5, 10))]
    assert "+1 min" in page.text
    assert "1 of 3 on time" in client.get("/transparency/on-time/?period=2025").text
    for query in ("from=May", "verdict=tardy", "publication=coal"):
        assert client.get(f"/transparency/on-time/?{query}").status_code == 400


def test_a_day_without_a_figure_is_a_gap_too(client, declared):
    days = [date(2025, 10, number) for number in (1, 2, 5)]
    options = {"span": declare.Span.DAY, "window": declare.Span.MONTH, "chart": declare.Chart("price")}
    declared([Edition(day, [(day, 100)]) for day in days], **options)
    publish_due(utc(2025, 11, 1))
    assert client.get("/transparency/prices/").context["chart"]["series"][0]["values"] == [1, 1, None, 1]


@pytest.mark.parametrize(
    ("unit", "cents", "figures"),
    [
        ("EUR/MWh", [100, 400, 251], {"Mean": "2.50", "Lowest": "1.00", "Highest": "4.00", "Latest": "2.51"}),
        ("kWh", [100, 400, 250], {"Total": "7.5", "Lowest": "1", "Highest": "4", "Latest": "2.5"}),
        ("kWh", [100, 400, None], {"Lowest": "1", "Highest": "4"}),
    ],
)
def test_the_headline_figures(client, declared, unit, cents, figures):
    rows = [(date(2025, 10, day), value) for day, value in enumerate(cents, 1)]
    columns = (declare.day("date", "Day"), declare.scaled("value", "Value", unit, 2))
    declared([Edition(OCTOBER, rows)], columns=columns, chart=declare.Chart("value"))
    publish_due(utc(2025, 11, 1))
    summary = client.get("/transparency/prices/").context["summary"]
    assert {each.name: each.value for each in summary.figures} == figures
    assert [each["summary"] for each in client.get("/transparency/").context["headlines"]] == [summary]


@pytest.fixture
def hubs(declared):
    """Version 2 changes one row, drops one and adds one."""
    first, second = OCTOBER, date(2025, 10, 2)
    kept = [(first, "BE", 100), (second, "NL", 400)]
    editions = [Edition(OCTOBER, [*kept, (first, "NL", 200), (second, "BE", 300)])]
    declared(
        editions,
        columns=(
            declare.day("date", "Day"),
            declare.text("hub", "Hub"),
            declare.scaled("price", "Price", "EUR", 2),
        ),
    )
    publish_due(utc(2025, 11, 1))
    editions[0] = Edition(OCTOBER, [*kept, (first, "NL", 250), (date(2025, 10, 3), "BE", 500)])
    publish_due(utc(2025, 11, 2))


def test_a_version_shows_what_it_changed(client, hubs):
    def changes(query):
        page = lxml.html.fromstring(client.get(f"/transparency/prices/?{query}").text)
        return [row.text_content().split() for row in page.xpath("//*[@id='changes']//tbody/tr")]

    assert "What version 2 changed" in client.get("/transparency/prices/").text
    assert changes("version=1") == []
    assert changes("version=2&hub=BE") == [["added", "2025-10-03BE5.00"], ["removed", "2025-10-02BE3.00"]]
    assert changes("version=2&hub=NL") == [["changed", "2025-10-01NL2.00", "2.50"]]


def test_the_form_offers_a_columns_values_and_keeps_the_other_options(client, hubs):
    page = lxml.html.fromstring(client.get("/transparency/prices/?hub=NL&as_of=2025-11-01T12:00").text)
    (form,) = page.forms
    assert form.inputs["hub"].value_options == ["", "BE", "NL"]
    assert dict(form.form_values()) == {
        "from": "2025-10-01",
        "to": "2025-10-31",
        "hub": "NL",
        "as_of": "2025-11-01T12:00",
    }


def test_the_front_page_finds_a_publication_in_either_language(client, declared):
    declared([], slug="suppliers", title="Gas suppliers")
    declared([])

    def found(words):
        topics = client.get("/transparency/", {"q": words}).context["topics"]
        return [card.publication.slug for topic in topics for card in topic["cards"]]

    assert found("FOURNISSEURS gaz") == found("suppl") == ["suppliers"]
    assert (found("mwh"), found("coal")) == (["suppliers", "prices"], [])


def test_a_closed_publication_says_whom_it_is_for(client, declared, make_party, client_for):
    declared([Edition(OCTOBER, [(OCTOBER, 77777)])], audience=("gas_supplier",))
    publish_due(utc(2025, 11, 1))
    stranger = client.get("/transparency/prices/")
    other = client_for(make_party("GRD1", "gas_dso")).get("/publications/prices/")
    assert (stranger.status_code, other.status_code) == (404, 403)
    for page in (stranger, other):
        assert "Gas supplier" in page.text
        assert "777.77" not in page.text
    own = client_for(make_party("F1", "gas_supplier")).get(
        "/publications/prices/", headers={"Accept-Encoding": "gzip"}
    )
    assert "777.77" in own.text
    assert own["Cache-Control"] == other["Cache-Control"] == "private, no-cache"


def test_a_busy_topic_leaves_the_others_a_place_on_the_front_page(client, declared):
    editions = [Edition(OCTOBER, [(OCTOBER, 1)])]
    declared(editions, slug="quiet", title="Quiet", topic=declare.Topic.GAS)
    for number in range(6):
        declared(editions, slug=f"busy-{number}", title=f"Busy {number}")
    publish_due(utc(2025, 11, 1))
    news = client.get("/transparency/").context["news"]
    assert [entry["title"] for entry in news] == ["Busy 5", "Busy 4", "Busy 3", "Busy 2", "Quiet"]
