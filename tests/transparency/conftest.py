from datetime import UTC, datetime

import pytest

from apps.transparency import declare
from apps.transparency.views import caching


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
