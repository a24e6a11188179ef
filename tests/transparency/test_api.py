import gzip
import io
import json
from datetime import timedelta
from decimal import Decimal

import feedparser
import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.rules import quarters
from apps.transparency import declare
from apps.transparency.declare import Edition, News
from apps.transparency.services import reading
from apps.transparency.services.publishing import publish_due
from tests.transparency.conftest import FRENCH, OCTOBER, SEPTEMBER, URL, body, table, utc


def test_without_a_period_it_is_the_latest_with_its_version_and_offsets(client, prices):
    (listed,) = client.get("/api/v1/public/").json()
    assert listed["url"] == f"http://testserver{URL}"
    lines = body(client.get(listed["csv"])).decode().splitlines()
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
        ("as_of=2025-11-04T07:58%2B23:59", 0, set()),
        ("as_of=2025-11-04T07:59%2B23:59", 100, {2}),
        ("q=T02:15", 4, {-3.1}),
        ("period=2025&price=-3.1", 100, {-3.1}),
        ("start=2025-09-01T10:15", 1, {1}),
        ("period=2025&as_of=2025-11-10&data_status=final", 96, {1}),
        ("utm_source=paper", 100, {-3.1}),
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
        ("peroid=2025", "peroid", "Did you mean 'period'?"),
        ("month=2025-09", "month", "Choose days with period"),
        ("start=2025-09-01&end=2025-09-30", "start", "Choose days with period"),
        ("price=1,5", "price", "is not a number"),
        ("data_status=done", "data_status", "provisional or final"),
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


@pytest.mark.parametrize("url", ["/transparency/prices/", f"{URL}?format=csv"])
def test_a_public_answer_is_compressed_for_whoever_asks(client, prices, url):
    asking = {"Accept-Encoding": "gzip"}
    packed = client.get(url, headers=asking)
    assert gzip.decompress(body(packed)) == body(client.get(url))
    assert "Accept-Encoding" in packed["Vary"]
    assert client.get(url, headers=asking | {"If-None-Match": packed["ETag"]}).status_code == 304


def test_a_column_named_like_an_option_can_be_asked_for(client, declared):
    columns = (declare.day("date", "Day"), declare.text("from", "From"))
    declared([Edition(OCTOBER, [(OCTOBER, "BE"), (OCTOBER, "NL")])], columns=columns)
    publish_due(utc(2025, 11, 1))
    assert list(table(client, "from=2025&from_is=nl")["from"]) == ["NL"]


def test_more_periods_take_no_more_queries(client, declared):
    def queries(days):
        editions[:] = [Edition(day, [(day, 1)]) for day in (OCTOBER + timedelta(n) for n in range(days))]
        publish_due(utc(2025, 12, 1))
        with CaptureQueriesContext(connection) as made:
            for url in (
                "/transparency/",
                "/transparency/prices/",
                "/transparency/on-time/",
                "/api/v1/public/",
                URL,
            ):
                assert body(client.get(url))
        return len(made)

    editions = []
    options = {"span": declare.Span.DAY, "window": declare.Span.MONTH, "chart": declare.Chart("price")}
    declared(editions, deadline=lambda day: quarters.midnight(day + timedelta(70)), **options)
    assert queries(2) == queries(31)
