from datetime import date

import pytest

from apps.core.rules import slots


@pytest.mark.parametrize(
    ("day", "length"), [(date(2025, 3, 30), 92), (date(2025, 12, 1), 96), (date(2025, 10, 26), 100)]
)
def test_each_quarter_hour_of_a_day_has_its_own_clock(day, length):
    assert len(slots.of_day(day)) == len(set(slots.clocks(day))) == length
    assert {slots.day_of(each) for each in slots.of_day(day)} == {day}


def test_days_are_cut_to_the_span():
    october = slots.of_month(date(2025, 10, 1))
    assert slots.within(october, date(2025, 10, 26), date(2025, 10, 27)) == slice(2400, 2500)
    assert slots.within(october, date(2020, 1, 1), None) == slice(0, 2980)
    assert slots.within(october, date(2020, 1, 1), date(2021, 1, 1)) == slice(0, 0)
