from datetime import UTC, date, datetime

import pytest

from apps.core.rules import quarters
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style


@pytest.mark.parametrize(
    "text",
    [
        "2025-10-25T13:15:00+02:00",
        "2025-10-25T11:15Z",
        "2025-10-25 13:15:00.000+0200",
        "2025-10-25 06:15-05",
        "25.10.2025 13:15",
        "10/25/2025 1:15 PM",
        "25 Oct 2025 13:15 CEST",
    ],
)
def test_spellings_of_one_instant(text):
    assert Instant().parse(text, Style()) == datetime(2025, 10, 25, 11, 15, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2025-10-26 02:15", "comes twice"),
        ("2025-03-30 02:15", "skipped"),
        ("2025-10-25T13:10:00+02:00", "15 minutes"),
        ("2025-10-25 25:00", "not an instant"),
        ("noon", "not an instant"),
    ],
)
def test_what_is_not_one_instant_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        Instant().parse(text, Style())


def test_days_follow_the_clock_changes():
    days = [date(2025, 3, 30), date(2025, 6, 1), date(2025, 10, 26)]
    assert [len(quarters.of_day(day)) for day in days] == [92, 96, 100]


def test_stretches_are_named_by_their_ends():
    starts = quarters.of_day(date(2025, 10, 26))
    assert quarters.ranges([*starts[8:13], starts[20]]) == (
        "2025-10-26T02:00:00+02:00 to 2025-10-26T02:00:00+01:00, 2025-10-26T04:00:00+01:00"
    )
