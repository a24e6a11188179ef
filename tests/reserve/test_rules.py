from datetime import date, timedelta
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.rules import calendar, quarters
from apps.core.rules.errors import PortalError
from apps.reserve import parameters
from apps.reserve.rules import (
    baseline,
    certification,
    control,
    dispatch,
    fuel,
    imbalance,
    points,
    timeline,
    units,
)
from apps.reserve.rules.series import Series
from apps.reserve.rules.timeline import HOUR, Delivery
from apps.reserve.rules.units import MW
from tests.reserve.support import when


def mw(*values):
    return np.array([round(each * MW) for each in values])


def test_a_winter_has_the_hours_of_5_4():
    assert units.winter_quarters(2017) == 4 * int(parameters.WINTER_HOURS.default)


def test_annex_2_first_example():
    found = imbalance.position(-100 * MW, 80 * MW, 400 * MW, 0)
    ladder = dict(zip(mw(-200, -100, 100, 200, 300, 400, 500), (5, 10, 60, 65, 100, 180, 290), strict=True))
    assert (found.nrv_w, found.si_w) == (480 * MW, -580 * MW)
    prices = [imbalance.ladder_price(nrv, ladder) for nrv in mw(480, 400, 0, -100, -101, 900)]
    assert prices == [290, 180, 60, 10, 5, 290]


@pytest.mark.parametrize(
    ("srv", "bov", "bav", "nrv", "ladder", "price"),
    [
        (73.7, 87.82, 2.66, 158.87, (4608, 5221, 5221), 5221),
        (131.7, 34.46, 96.75, 69.41, (4228, 5221, 5221), 4228),
        (186.2, 0.02, 97.81, 88.41, (4228, 5221, 5221), 4228),
        (204.7, 0.01, 77.35, 127.36, (4228, 4228, 5221), 4228),
        (211.9, 27.83, 19.78, 219.94, (4221, 5221, 5221), 5221),
        (245.7, 0, 127.14, 118.56, (4075, 5221, 5221), 5221),
        (298.6, 0, 139.72, 158.88, (4075, 4075, 5221), 4075),
        (447.0, 0, 184.09, 262.91, (4075, 4075, 4075), 4075),
    ],
)
def test_annex_2_test_of_2016(srv, bov, bav, nrv, ladder, price):
    found = imbalance.position(0, *mw(bov - bav, srv), 0)
    assert abs(found.nrv_w - mw(nrv)[0]) <= 10_000  # the annex rounds each volume to 0.01 MW
    assert imbalance.ladder_price(found.nrv_w, dict(zip(mw(100, 200, 300), ladder, strict=True))) == price


def test_the_shortage_tariff_takes_all_three_conditions():
    assert [imbalance.is_short(si, 100) for si in (-101, -100, None)] == [True, False, None]
    assert [imbalance.indicator(*pair) for pair in ((True, True), (None, False), (None, True))] == [
        True,
        False,
        None,
    ]
    cases = (True, True, True, 0), (False, True, True, 1), (True, False, True, 1), (True, True, False, 0)
    assert [imbalance.regime(*each) for each in cases] == [
        "shortage",
        "recalculated",
        "recalculated",
        "market",
    ]


INDICES = {"gas": 50, "gbp": "1.2", "coal": 36, "fuel_oil": 90, "gas_oil": 180, "co2": 10}


def index(name, day):
    assert day == (date(2018, 1, 9) if name == "gbp" else date(2018, 1, 21))
    return Fraction(INDICES.get(name, 8))


def setting(name):
    return Fraction(parameters.FUEL[name].default)


@pytest.mark.parametrize(
    ("name", "eur_per_gj"),
    [
        ("gas", 0.6 / 0.1055056 / 0.9035 + 0.17),
        ("coal", 3.4 + 0.25 + 8.6 / 25.121),
        ("fuel_oil", 8 + (5 + 15 + 8) / 40.06),
        ("gas_oil", 16 + (5 + 18.59 + 8) / 0.845 / 42),
    ],
)
def test_annex_3(name, eur_per_gj):
    assert float(fuel.fuel_price(name, date(2018, 1, 21), index, setting)) == pytest.approx(
        eur_per_gj, abs=1e-9
    )


def test_a_plants_prices():
    """Gas costs 6.464302 EUR/GJ. A MWh: 1.1 × 1.05 × 64.64302, 5.10 of CO2, 1 external and 2 of upkeep."""
    costs = fuel.Costs("gas", *map(Fraction, (10, 5000, 2000, 100, 50, 10, 1)))
    found = fuel.prices(costs, fuel.daily("gas", date(2018, 1, 21), index, setting), setting)
    assert (found.cold_start, found.hot_start, found.prolongation, found.variable) == (
        564643,
        232322,
        6464,
        8276,
    )


def test_week_ahead_gas_has_its_premium_and_the_pound_of_the_tuesday_before():
    known = {("gas_week", 22): "49.6", ("gbp", 16): "1.2", ("co2_week", 22): 11}
    found = fuel.week_ahead(
        "gas", date(2018, 1, 22), lambda name, day: Fraction(known[name, day.day]), setting
    )
    assert (float(found.fuel), found.co2) == (pytest.approx(0.6 / 0.1055056 / 0.9035 + 0.17, abs=1e-9), 11)


def offtake(by_day, today=10):
    starts = quarters.between(when("11-01"), when("11-21"))
    values = mw(
        *(by_day.get(quarters.day_of(each).day, 10) if each < when("11-20") else today for each in starts)
    )
    return Series(starts[0], values, np.ones(len(values), dtype=bool))


def monday(series, method, **more):
    return baseline.x_of_y(
        "P", series, method, notified=when("11-20 14:00"), start=when("11-20 18:00"), count=4, **more
    )


def test_the_baseline_takes_the_highest_days_of_its_kind_and_is_adjusted():
    series = offtake({19: 99, 17: 12, 16: 16, 15: 11, 14: 50}, today=13)
    series.values[quarters.count(series.start, when("11-16 18:15"))] += 2 * MW
    found = monday(series, baseline.Method(2, 3, 16))
    assert ([day.day for day in found.days], found.adjustment_w) == ([16, 17], -MW)
    assert found.values_w.tolist() == mw(13, 14, 13, 13).tolist()
    assert [
        day.day for day in monday(series, baseline.Method(2, 3, 16), unusual={date(2017, 11, 16)}).days
    ] == [14, 17]
    assert [day.day for day in monday(series, baseline.Method(2, 2, 16, third_category=True)).days] == [6, 13]
    with pytest.raises(PortalError, match="30 days like 2017-11-20"):
        monday(series, baseline.Method(2, 30, 16))


@pytest.mark.parametrize("day", ["2018-03-25", "2018-03-31", "2017-11-01"])
def test_a_baseline_keeps_to_the_clock_when_it_changes(day):
    """On the day of a change, or with it as the reference, a daily pattern needs no adjustment."""
    start = when(f"{day} 06:00")
    starts = quarters.between(start - timedelta(days=9), start + timedelta(days=1))
    values = mw(*(calendar.local(each).hour for each in starts))
    series = Series(starts[0], values, np.ones(len(values), dtype=bool))
    found = baseline.x_of_y(
        "P", series, baseline.Method(1, 1, 16), notified=when(f"{day} 01:00"), start=start, count=4
    )
    assert (found.values_w.tolist(), found.adjustment_w) == ([6 * MW] * 4, 0)


def test_each_point_has_its_own_baseline_in_a_dear_hour():
    """Their best days differ: 12 + 14 MW are usual, where the best day of their sum has only 24."""
    offtakes = [offtake({}), offtake({})]
    for series, day, usual in zip(offtakes, ("11-16", "11-17"), (12, 14), strict=True):
        series.values[quarters.count(series.start, when(f"{day} 18:00")) :][:4] = usual * MW
    found = certification.reductions(offtakes, [when("11-20 18:00")], baseline.Method(1, 3, 16), ())
    assert list(found) == [Fraction(6, 26)]


@settings(max_examples=50)
@given(st.lists(st.integers(0, 50 * MW), min_size=1, max_size=30), st.sampled_from([40, 65, 75, 85, 100]))
def test_the_certified_power_is_the_largest_that_reaches_its_rate(hours, percent):
    def reaches(rref):
        return 100 * sum(min(rref, each) for each in hours) >= percent * rref * len(hours)

    found = certification.largest(4 * np.array(hours), percent)
    assert reaches(found) and not reaches(found + 1000)


@pytest.mark.parametrize(
    ("hour", "cell"),
    [
        ("11-01 18:00", ("november", 0)),
        ("11-04 16:00", ("november", 2)),
        ("12-22 06:00", ("december", 5)),
        ("12-27 17:00", ("christmas_1", 8)),
        ("2018-01-05 21:00", ("christmas_2", 9)),
        ("2018-01-08 12:00", ("january", 7)),
    ],
)
def test_the_cells_of_table_1(hour, cell):
    assert certification.cell_of(when(hour), certification.school_holidays(2017)) == cell


def test_a_fall_in_dear_hours_corrects_only_above_its_threshold():
    assert [certification.corrected(10 * MW, Fraction(n, 100), 20) for n in (20, 21)] == [10 * MW, 7_900_000]


@pytest.mark.parametrize(
    ("more", "mode", "fault"),
    [
        ({"ich_limit_w": 16}, "drop_to", ""),
        ({"ich_limit_w": 15}, "drop_to", "ICH shedding limit"),
        ({"ich_limit_w": 99}, "drop_by", "only with drop-to"),
        ({"r1_floor_w": 4}, "drop_by", ""),
        ({"r1_floor_w": 5}, "drop_by", "primary reserve"),
        ({"consent": False}, "drop_by", "not agreed"),
        ({"other_service": True}, "drop_by", "can't be combined"),
    ],
)
def test_combinations_with_other_services(more, mode, fault):
    found = points.faults(points.Point("P", "transmission", 5, **more), mode, 10)
    assert len(found) == bool(fault) and fault in "".join(found)


def test_a_plants_tolerance_in_notes_42_and_43():
    found = control.plant(mw(10, 30, 100, 100, 100), mw(9, 28, 101, 97, 104), 2, MW, (0, 40 * MW))
    assert (found.short_in_ramp, found.off_in_delivery, found.failed_start) == (2 * MW, 5 * MW, False)
    assert control.plant(mw(70, 100), mw(70, 98), 0, MW, (1, 40 * MW)).failed_start


def test_a_plant_moves_between_set_points_at_its_rate():
    assert timeline.follow([100, 100, 100, 88], 40, 100, 30).tolist() == [55, 85, 100, 90]


@pytest.mark.parametrize(
    ("mode", "required", "shed"), [("drop_by", [10, 7], [10, 5]), ("drop_to", [25, 7], [20, 5])]
)
def test_what_a_portfolio_owes_and_sheds(mode, required, shed):
    found = control.portfolio(
        mode, 10 * MW, [points.Point("P", "cds", 5 * MW)], [mw(30, 12)], [mw(10, 7)], Fraction(1)
    )
    assert (found.required_w.tolist(), found.shed_w.tolist()) == (mw(*required).tolist(), mw(*shed).tolist())
    assert (found.short, found.late) == ((1_850_000, False) if mode == "drop_by" else (6_700_000, True))


def test_sanctions():
    good, bad = control.Record(False, 40, 40, 4), control.Record(True, 40, 4, 4)
    assert control.sanctions([bad, bad, good, bad], 3, 10) == []
    assert [(each.after, each.most_w) for each in control.sanctions([bad, bad, bad, good], 3, 10)] == [
        (2, 1),
        (3, None),
    ]
    assert [each.most_w for each in control.sanctions([control.Record(True, 40, 3, 4), good], 3, 10)] == [0]
    assert [control.fails_too_often([bad] * 3 + [good] * n, 30) for n in (7, 8)] == [True, False]


def delivery(day, hours=4, reason="technical"):
    start = when("11-01 16:00") + timedelta(days=day)
    return Delivery(start, start + HOUR * hours, reason)


SDR_4 = timeline.Limits(
    longest=4 * HOUR, rest=4 * HOUR, count=40, winter_time=100 * HOUR, window_time=40 * HOUR, tests=1
)


@pytest.mark.parametrize(
    ("new", "others", "breach"),
    [
        (delivery(0, 0.75), [], "at least"),
        (delivery(0, 4.25), [], "at most"),
        (delivery(8 / 24), [delivery(0)], ""),
        (delivery(7.75 / 24), [delivery(0)], "between two"),
        (delivery(29), [delivery(n) for n in range(10)], "in 30 days"),
        (delivery(30), [delivery(n) for n in range(10)], ""),
        (delivery(0), [delivery(n) for n in range(20, 30)], "in 30 days"),
        (delivery(60), [delivery(n) for n in range(11)], ""),  # a breach that is over blocks nothing
        (delivery(140, 1), [delivery(4 * n) for n in range(25)], "in a winter"),
        (delivery(140, 1), [delivery(n, 1) for n in range(40)], "40 activations"),
        (delivery(140, 1, "provider_test"), [delivery(n, 1) for n in range(40)], ""),
        (delivery(9, 1, "operator_test"), [delivery(0, 1, "operator_test")], "tests"),
    ],
)
def test_the_limits_of_5_3_3(new, others, breach):
    found = timeline.breaches(new, others, SDR_4)
    assert len(found) == bool(breach) and breach in "".join(found)


def test_a_start_is_hot_within_24_hours():
    assert [
        timeline.is_hot(delivery(0).end + HOUR * n, [delivery(0)], 24 * HOUR, 3 * HOUR) for n in (27, 27.25)
    ] == [True, False]


def test_the_two_technical_alarms():
    assert dispatch.technical_need(
        *np.array([[90, 90, 90], [100, 94, 94], [5, 5, 5], [99, 9, 3]]), 10
    ).tolist() == [5, 0, 6]


def test_exchanges_share_the_reserve_pro_rata():
    assert dispatch.allocate(np.array([[300, 30], [100, 10]]), np.array([200, 200])).tolist() == [
        [150, 30],
        [50, 10],
    ]


def test_buyers_amounts_add_up_to_the_sales():
    assert dispatch.purchases(10 * MW, 300_001, [7 * MW] * 3) == [
        (3_333_334, 250_001),
        (3_333_333, 250_001),
        (3_333_333, 250_001),
        (0, 0),
    ]


def test_the_choice_weighs_cost_surplus_and_rotation():
    def option(name, size, cents, used=0):
        return dispatch.Option(name, size * MW, mw(*[size] * 4), 4, 16, 0, cents, Fraction(used))

    def chosen(*options, surplus=0):
        return list(dispatch.choose(options, mw(0, 10, 10, 0), surplus, 50))

    assert chosen(option("small", 10, 50_000), option("large", 100, 4000)) == ["large"]
    assert chosen(option("small", 10, 50_000), option("large", 100, 4000), surplus=10_000) == ["small"]
    assert chosen(option("tired", 10, 100, used=1), option("rested", 10, 140)) == ["rested"]
