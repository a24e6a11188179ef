from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.rules import calendar, gasdays
from apps.core.rules.gasdays import GasMonth

any_day = st.dates(date(1997, 1, 1), date(2060, 12, 31))


@pytest.mark.parametrize(
    ("day", "is_working"),
    [
        (date(2020, 4, 10), True),  # Good Friday closes the banks only
        (date(2020, 4, 13), False),
        (date(2018, 5, 9), True),
        (date(2019, 5, 9), False),  # the first Europe Day
        (date(2020, 6, 23), False),
        (date(2020, 10, 24), False),
    ],
)
def test_working_days(day, is_working):
    assert calendar.is_working_day(day) is is_working


def test_the_nth_working_day_passes_over_holidays_and_weekends():
    assert calendar.working_day(date(2021, 11, 1), 1) == date(2021, 11, 2)
    assert calendar.working_day(date(2021, 11, 17), 5) == date(2021, 11, 8)
    assert calendar.working_day(date(2021, 2, 1), 25) == date(2021, 2, 26)


def test_months():
    assert calendar.add_months(date(2020, 10, 31), 15) == date(2022, 1, 1)
    assert calendar.add_months(date(2020, 1, 31), -1) == date(2019, 12, 1)
    assert calendar.parse_month("2020-10") == calendar.parse_month("202010") == date(2020, 10, 1)


@pytest.mark.parametrize("text", ["2020-13", "10/2020", "0001-01", ""])
def test_what_is_not_a_month(text):
    with pytest.raises(ValueError, match="Write it like 2020-10"):
        calendar.parse_month(text)


def test_days_are_named_in_ranges():
    days = [date(2020, 10, day) for day in (9, 1, 2, 3, 3, 20)]
    assert calendar.day_ranges(days) == "2020-10-01 to 2020-10-03, 2020-10-09, 2020-10-20"


@pytest.mark.parametrize(
    ("day", "hours"),
    [(date(2020, 10, 24), 25), (date(2020, 10, 25), 24), (date(2021, 3, 27), 23), (date(2021, 3, 28), 24)],
)
def test_the_clocks_change_in_saturdays_gas_day(day, hours):
    assert gasdays.hours_in(day) == hours


@given(any_day)
def test_a_gas_day_starts_at_six_and_not_a_second_earlier(day):
    start = gasdays.start_of(day)
    assert calendar.local(start).hour == 6
    assert gasdays.day_of(start) == day
    assert gasdays.day_of(start - timedelta(seconds=1)) == day - calendar.DAY


def test_both_hours_from_two_belong_to_the_long_day():
    assert {gasdays.day_of(datetime(2020, 10, 25, hour, 30, tzinfo=UTC)) for hour in (0, 1)} == {
        date(2020, 10, 24)
    }


@given(any_day)
def test_a_month_has_every_real_hour_once_with_its_clock_time(day):
    month = GasMonth(day.replace(day=1))
    start, end = gasdays.start_of(month.first), gasdays.start_of(month.end)
    instants = [start + gasdays.HOUR * number for number in range((end - start) // gasdays.HOUR)]
    assert [day for day, _ in month.hours] == [gasdays.day_of(each) for each in instants]
    assert month.ordinary_hours.tolist() == [(calendar.local(each).hour - 6) % 24 for each in instants]


@pytest.mark.parametrize("odd_day", [date(2020, 10, 24), date(2021, 3, 27)])
def test_sums_follow_the_length_of_each_day(odd_day):
    month = GasMonth(odd_day.replace(day=1))
    ones = np.ones((2, len(month.hours)), dtype=np.int64)
    assert month.by_day(ones)[1].tolist() == [gasdays.hours_in(day) for day in month.days]
    assert month.running_sum(ones)[1].tolist() == [hour for _, hour in month.hours]
    assert {day for day, _ in month.hours[month.span(odd_day)]} == {odd_day}
    assert month.name_days(month.by_hour(month.lengths != 24)) == str(odd_day)
