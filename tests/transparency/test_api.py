import io
import json
from datetime import date, timedelta
from decimal import Decimal

import feedparser
import openpyxl
import pandas as pd
import pytest

from apps.core.rules import quarters
from apps.transparency import declare
from apps.transparency.declare import Edition, News
from apps.transparency.services import punctuality, reading
from apps.transparency.services.publishing import publish_due
from tests.transparency.conftest import utc

SEPTEMBER, OCTOBER = date(2025, 9, 1), date(2025, 10, 1)
URL = "/api/v1/public/prices/"
FRENCH = {"Accept-Language": "fr"}


def body(response):
    return b"".join(response) if response.streaming else response.content


def table(client, query="", url=URL):
    response = client.get(f"{url}?format=csv&{query}")
    assert response.status_code == 200, body(response)
    return pd.read_csv(io.BytesIO(body(response)))


@pytest.fixture
def prices(declared):
    """A day of September, and the 25-hour day of October, which was then corrected."""

    def rows(day, cents):
        return [(start, start + quarters.QUARTER, cents) for start in quarters.of_day(day)]

    editions = [
        Edition(SEPTEMBER, rows(SEPTEMBER, 100)),
        Edition(OCTOBER, rows(date(2025, 10, 26), 200), final=False),
    ]
    columns = (*declare.INTERVAL, declare.scaled("price", "Price", "EUR/MWh", 2))
    declared(editions, columns=columns, chart=declare.Chart("price"))
    publish_due(utc(2025, 11, 3, 8))
    editions[1] = Edition(OCTOBER, rows(date(2025, 10, 26), -310), note="A price was corrected.")
    publish_due(utc(2025, 11, 20, 8))
    return editions


def test_without_a_period_it_is_the_latest_with_its_version_and_offsets(client, prices):
    (listed,) = client.get("/api/v1/public/").json()
    assert listed["url"] == f"http://testserver{URL}"
    lines = body(client.get(f"{listed['url']}?format=csv")).decode().splitlines()
    assert len(lines) == 101
    assert lines[0] == "start,end,price,data_version,data_status,published_at"
    assert (
        lines[12]
        == "2025-10-26T02:45:00+02:00,2025-10-26T02:00:00+01:00,-3.10,2,final,2025-11-20T09:00:00+01:00"
    )


def test_a_withdrawn_period_is_not_the_latest(client, prices):
    prices[1] = Edition(OCTOBER, [])
    publish_due(utc(2025, 12, 1))
    assert set(table(client)["price"]) == {1}


@pytest.mark.parametrize(
    ("query", "rows", "values"),
    [
        ("period=2025", 196, {1, -3.1}),
        ("period=2025-09", 96, {1}),
        ("period=2025-10-25", 0, set()),
        ("from=2025-09-02&to=2025-10-26", 100, {-3.1}),
        ("from=2025-09", 196, {1, -3.1}),
        ("to=2025-09-30", 96, {1}),
        ("period=2025-10&version=1", 100, {2}),
        ("period=2025&as_of=2025-11-20T08:59:59", 196, {1, 2}),
        ("period=2025&as_of=2025-11-20T09:00:00+01:00", 196, {1, -3.1}),
        ("as_of=2025-01-01", 0, set()),
        ("from=2016&to=2025", 196, {1, -3.1}),
        ("q=T02:15", 4, {-3.1}),
    ],
)
def test_periods_and_past_versions(client, prices, query, rows, values):
    found = table(client, query)
    assert (len(found), set(found["price"])) == (rows, values)


@pytest.mark.parametrize(
    ("query", "field", "cause"),
    [
        ("from=2025-02-30", "from", "'2025-02-30' is not a date"),
        ("period=26/10/2025", "period", "Write a day like 2025-10-26"),
        ("to=9999", "to", "is not a date from 1970 to 2199"),
        ("from=2025-10-02&to=2025-10-01", "to", "before it starts"),
        ("from=2015-12-31&to=2025", "to", "too wide"),
        ("from=1990", "to", "too wide"),
        ("period=2025&from=2025", "period", "either period, or from and to"),
        ("version=0", "version", "numbered from 1"),
        ("version=3", "version", "no version 3"),
        ("period=2025&version=1", "version", "use as_of"),
        ("as_of=yesterday", "as_of", "is not a time"),
    ],
)
def test_a_bad_query_gets_a_400_that_says_why(client, prices, query, field, cause):
    answer, page = client.get(f"{URL}?{query}"), client.get(f"/transparency/prices/?{query}")
    (error,) = answer.json()["errors"]
    assert (answer.status_code, error["field"], page.status_code) == (400, field, 400)
    assert cause in error["message"]
    assert cause.replace("'", "&#x27;") in page.text


def test_too_many_rows_for_excel_still_stream_as_csv(client, prices, monkeypatch):
    monkeypatch.setattr(reading, "MOST_ROWS_HELD", 99)
    answer = client.get(f"{URL}?period=2025&format=xlsx")
    assert "it has 196 rows, and the limit is 99" in answer.json()["errors"][0]["message"]
    assert client.get(f"{URL}?period=2025-10&format=xlsx").status_code == 200
    assert len(table(client, "period=2025")) == 196


def test_the_three_formats_agree_and_never_vary_by_language(client, prices):
    for query in ("format=csv", "format=json"):
        assert body(client.get(f"{URL}?{query}")) == body(client.get(f"{URL}?{query}", headers=FRENCH))
    document = json.loads(body(client.get(f"{URL}?period=2025")), parse_float=Decimal)
    assert (len(document["rows"]), str(document["rows"][-1]["price"])) == (196, "-3.10")
    assert [each["note"] for each in document["versions"]] == ["", "A price was corrected."]
    sheet = openpyxl.load_workbook(io.BytesIO(body(client.get(f"{URL}?format=xlsx", headers=FRENCH)))).active
    assert [cell.value for cell in sheet[2]][:4] == [
        "2025-10-26T00:00:00+02:00",
        "2025-10-26T00:15:00+02:00",
        -3.1,
        2,
    ]
    assert [each["version"] for each in client.get(f"{URL}versions/?period=2025-10").json()] == [1, 2]


@pytest.mark.parametrize(
    "url",
    [
        "/transparency/",
        "/transparency/prices/",
        "/transparency/feed/",
        "/api/v1/public/",
        URL,
        f"{URL}?format=xlsx",
    ],
)
def test_an_etag_holds_until_the_figures_change(client, prices, url):
    first = client.get(url)
    assert first["Cache-Control"] == "public, max-age=60"
    assert not first.cookies
    again = client.get(url, headers={"If-None-Match": first["ETag"]})
    assert (again.status_code, again["ETag"], again["Cache-Control"]) == (
        304,
        first["ETag"],
        "public, max-age=60",
    )
    prices[1] = Edition(OCTOBER, prices[1].rows[:5])
    publish_due(utc(2025, 12, 1))
    assert client.get(url, headers={"If-None-Match": first["ETag"]}).status_code == 200


def test_a_cached_page_takes_one_query_and_nothing_of_who_asked_first(
    client, prices, make_party, client_for, django_assert_max_num_queries
):
    member = client_for(make_party("SECRETCO", "gas_supplier")).get("/transparency/prices/")
    with django_assert_max_num_queries(12):
        stranger = client.get("/transparency/prices/")
    assert member.content == stranger.content
    assert "secretco" not in stranger.text.lower()
    counts = []
    for _ in range(2):  # the minute may turn between two requests, but not twice
        with django_assert_max_num_queries(12) as run:
            client.get("/transparency/prices/")
        counts.append(len(run))
    assert min(counts) == 1
    assert 'lang="fr">' in client.get("/transparency/prices/", headers=FRENCH).text


def test_users_text_stays_text_everywhere(client, declared):
    name = '=HYPERLINK("x"), <script>alert(1)</script>\x0b Éole'
    columns = (declare.text("name", "Name"), declare.link("file", "File"))
    news = [News("a", name, name, utc(2025, 1, 1))]
    rows = [(name, "javascript:alert(1)"), ("Other", "/transparency/")]
    declared([Edition(None, rows)], span=None, columns=columns, news=lambda at: news)
    publish_due(utc(2025, 1, 1))
    assert list(table(client, "q=eole")["name"]) == [f"'{name}"]
    assert list(table(client, "name=OTHER")["file"]) == ["http://testserver/transparency/"]
    cell = openpyxl.load_workbook(io.BytesIO(body(client.get(f"{URL}?format=xlsx")))).active["A2"]
    assert cell.data_type == "s"
    for page in ("/transparency/", "/transparency/prices/"):
        assert "<script>alert" not in client.get(page).text
        assert 'href="javascript' not in client.get(page).text
    feed = feedparser.parse(client.get("/transparency/feed/").content)
    assert not feed.bozo
    assert "&lt;script&gt;" in feed.entries[0].summary


def test_columns_that_only_some_periods_have(client, declared):
    def edition(month, hub):
        return Edition(month, [(month, 1, 5)], more_columns=(declare.number(f"ptdf_{hub}", hub),))

    declared([edition(SEPTEMBER, "BE"), edition(OCTOBER, "NL")])
    publish_due(utc(2025, 11, 1))
    assert table(client, "period=2025")[["ptdf_BE", "ptdf_NL"]].fillna(0).values.tolist() == [[5, 0], [0, 5]]


def test_the_feed_parses_and_links_to_each_period(client, prices):
    feed = feedparser.parse(client.get("/transparency/feed/?publication=prices").content)
    assert (feed.bozo, feed.version, len({each.id for each in feed.entries})) == (False, "rss20", 2)
    newest = feed.entries[0]
    assert newest.summary == "Final figures for October 2025 are published as version 2."
    assert (newest.link, newest.published_parsed[:4]) == (
        "http://testserver/transparency/prices/?period=2025-10",
        (2025, 11, 20, 8),
    )
    assert client.get("/transparency/feed/?topic=coal").status_code == 400


def test_each_publication_has_its_openapi_entry(client, prices):
    operation = client.get("/api/schema/?format=json").json()["paths"][URL]["get"]
    row = operation["responses"]["200"]["content"]["application/json"]["schema"]["properties"]["rows"][
        "items"
    ]
    assert (operation["security"], row["properties"]["price"]["description"]) == ([], "Price (EUR/MWh)")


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
    assert [(line.period, line.due_at) for line in punctuality.upcoming(utc(2025, 5, 9))] == [
        (month(4), utc(2025, 5, 10))
    ]
    assert client.get("/transparency/on-time/?from=May").status_code == 400
