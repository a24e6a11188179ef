import io
from datetime import UTC, date, datetime

import pandas as pd
import pytest

from apps.core.rules import quarters
from apps.transparency import declare
from apps.transparency.declare import Edition
from apps.transparency.services.publishing import publish_due
from apps.transparency.views import caching

SEPTEMBER, OCTOBER = date(2025, 9, 1), date(2025, 10, 1)
URL = "/api/v1/public/prices/"
FRENCH = {"Accept-Language": "fr"}


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


@pytest.fixture
def declared(db):
    """declared(editions, slug="prices", …): a publication, alone on the site for this test."""
    caching.KEPT.clear()
    real = dict(declare.DECLARED)
    declare.DECLARED.clear()

    def make(editions, **options):
        defaults = {
            "slug": "prices",
            "topic": declare.Topic.POWER,
            "title": "Prices",
            "meaning": "What a MWh costs.",
            "source": "Balance Manual 8.3.3",
            "span": declare.Span.MONTH,
            "columns": (declare.day("date", "Day"), declare.scaled("price", "Price", "EUR/MWh", 2)),
        }
        return declare.Publication(editions=lambda at: editions, **defaults | options)

    yield make
    declare.DECLARED.clear()
    declare.DECLARED.update(real)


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
