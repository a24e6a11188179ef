"""Profiling on whole arrays, against the rule applied to one point and hour at a time in exact fractions."""

import random
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from apps.core.rules import calendar
from apps.profiling.rules import keys
from apps.profiling.services import profiled
from tests.support import gas as g

POINTS = "idpc,network,kind,profile,annual_kwh,meter_number,meter_digits,access_contract\n"
READINGS = "idpc,date,index,rollover,correction_factor,pcs,received_on,new_meter_index\n"
PROFILES = ("HI", "HC", "PC", "PP", "TC", "EC", "PM")
START = date(2019, 1, 1)


def lines(rows):
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


class Invented:
    """Points with random readings, supplies and profile changes. A new matrix comes in mid-month."""

    def __init__(self, seed, first):
        draw, self.first = random.Random(seed), first
        self.keys = cache(self._keys)
        self.temperatures = {START + timedelta(n): Fraction(draw.randint(-16, 50), 2) for n in range(1300)}
        self.matrices = {
            (name, start): {row: [draw.randint(0, 999) for _ in range(24)] for row in rows}
            for name in PROFILES[:6]
            for start in (START, first.replace(day=17))
            for rows in [range(-5, 21) if name in PROFILES[:3] else g.DAY_TYPES]
        }
        self.points = []
        for number in range(40):
            total, readings = draw.randint(0, 9999), []
            for offset in sorted(draw.sample([*range(-600, 400, 25), *range(1, 24, 3)], draw.randint(0, 6))):
                before, total, day = total, total + draw.randint(0, 1500), first + timedelta(offset)
                factors = f"0.9{draw.randint(100, 999)}", f"11.{draw.randint(100, 999)}"
                received = day + timedelta(draw.randint(0, 90))
                readings.append((day, total, int(total // 10**4 > before // 10**4), *factors, received))
            start, change = (first + timedelta(draw.randint(-20, 25)) for _ in range(2))
            profiles = [(START, PROFILES[number % 7]), *[(change, draw.choice(PROFILES))] * (number % 3 == 0)]
            supply = start, draw.choice([None, start + timedelta(draw.randint(1, 40))])
            self.points.append((f"P{number}", draw.randint(0, 10**5), profiles, supply, readings))

    def tables(self):
        yield (
            "temperatures.csv",
            "date,celsius\n" + lines((day, float(t)) for day, t in self.temperatures.items()),
        )
        rows = (
            (*key, row, *values) for key, matrix in self.matrices.items() for row, values in matrix.items()
        )
        yield "gas_profiles.csv", f"profile,valid_from,row,{g.KEYS}\n" + lines(rows)
        points = self.points
        yield (
            "gas_points.csv",
            POINTS + lines((p[0], "GRD1", "profiled", p[2][0][1], p[1], "", 4, "") for p in points),
        )
        supplies = [("HOME", "GAMMA", START, "2019-02-01"), *((p[0], "GAMMA", *p[3]) for p in points)]
        yield "gas_supplies.csv", "idpc,supplier,start,end\n" + lines(supplies)
        yield (
            "gas_point_profiles.csv",
            "idpc,valid_from,profile\n" + lines((p[0], *c) for p in points for c in p[2][1:]),
        )
        yield (
            "gas_readings.csv",
            READINGS + lines((p[0], r[0], r[1] % 10**4, *r[2:]) for p in points for r in p[4]),
        )

    def _keys(self, name, since, day):
        if name in PROFILES[:3]:
            row = min(max((self.temperatures[day] + Fraction(1, 2)) // 1, -5), 20)
        else:
            kind = (
                "sunday"
                if day.weekday() == 6 or calendar.is_holiday(day)
                else "saturday"
                if day.weekday() == 5
                else "workday"
            )
            row = f"{kind}_{'summer' if day.month in (6, 7, 8) else 'winter'}"
        return self.matrices[name, since][row]

    def period(self, annual, readings, day, cutoff):
        usable = [each for each in readings if each[5] < cutoff]
        spans = [(a[0], b[0], (b[1] - a[1]) * Fraction(b[3]) * Fraction(b[4])) for a, b in pairwise(usable)]
        if around := [span for span in spans if span[0] <= day < span[1]]:
            return around[0]
        if far := [each[0] for each in usable if (usable[-1][0] - each[0]).days > 250]:
            return far[-1], usable[-1][0], sum(kwh for start, _, kwh in spans if start >= far[-1])
        return self.first - timedelta(365), self.first, Fraction(annual)

    def curve(self, month, stage):
        norm = cache(
            lambda name, since, a, b: sum(sum(self.keys(name, since, d)) for d in calendar.days(a, b))
        )
        cutoff, result = calendar.add_months(self.first, stage - 1), {}
        for text in g.days(month):
            day, hours = date.fromisoformat(text), [Fraction(0)] * 24
            since = day.replace(day=17) if day.day >= 17 else START
            for _, annual, profiles, (start, end), readings in self.points:
                if start <= day < (end or date.max):
                    profile = [name for valid, name in profiles if valid <= day][-1]
                    a, b, kwh = self.period(annual, readings, day, cutoff)
                    names = ("PC", "PP") if profile == "PM" else (profile,)
                    for name in names:
                        k = kwh / len(names) / norm(name, since, a, b)
                        hours = [
                            own + k * key for own, key in zip(hours, self.keys(name, since, day), strict=True)
                        ]
            hours[20:21] *= g.LENGTHS.get(text, 24) - 23
            for hour, kwh in enumerate(hours, 1):
                wh = (kwh * 1000 + Fraction(1, 2)) // 1
                result[text, hour] = f"{wh // 1000}.{wh % 1000:03d}"
        return result


@pytest.mark.parametrize(("seed", "month"), [(1, g.OCTOBER), (2, g.MARCH)])
def test_all_seven_profiles_agree_with_exact_fractions_at_each_stage(gas, monkeypatch, seed, month):
    monkeypatch.setattr(profiled, "SLICE_POINTS", 16)
    invented = Invented(seed, calendar.parse_month(month))
    gas.load(*invented.tables())
    gas.month(month=month)
    for stage in (1, 3, 15):
        assert gas.clear(month, stage).curve("GAMMA") == invented.curve(month, stage)


@pytest.mark.parametrize(
    ("readings", "kwh"),
    [
        # 250 days apart: too close for a CAP. 251 days apart: 6024 kWh in 6024 hours.
        ("2020-01-01,0,0,1,1,2020-01-01\nHOME,2020-09-07,6000,0,1,1,2020-09-30", "10.000"),
        ("2020-01-01,0,0,1,1,2020-01-01\nHOME,2020-09-08,6024,0,1,1,2020-09-30", "1.000"),
        ("2020-01-01,0,0,1,1,2020-01-01\nHOME,2020-09-08,6024,0,1,1,2020-10-01", "10.000"),
        ("2020-01-01,9000,0,1,1,2020-01-01\nHOME,2020-09-08,5024,1,1,2,2020-09-30", "2.000"),
        # A meter replaced at 1000, by one that shows 200.
        (
            "2020-01-01,0,0,1,1,2020-01-01\nHOME,2020-05-01,1000,0,1,3,2020-05-01,200\nHOME,2020-09-08,5224,0,1,3,2020-09-30",
            "3.000",
        ),
    ],
)
def test_the_period_on_each_side_of_its_thresholds(gas, readings, kwh):
    gas.load(("gas_readings.csv", f"{READINGS}HOME,{readings}\n"))
    gas.month()
    cleared = gas.clear()
    assert set(cleared.curve("GAMMA").values()) == {kwh}
    assert bool(cleared.flagged("first_estimate")) == (kwh == "10.000")


def test_a_run_names_the_temperatures_the_matrices_and_the_estimates_that_it_lacks(gas):
    known = [day for day in calendar.days(date(2019, 10, 2), date(2020, 10, 31)) if day != date(2020, 2, 29)]
    gas.load(
        ("temperatures.csv", "date,celsius\n" + lines((day, 5) for day in known)),
        ("gas_profiles.csv", f"profile,valid_from,row,{g.KEYS}\nHI,2019-01-01,0{',1' * 24}\n"),
        (
            "gas_points.csv",
            POINTS + "A,GRD1,profiled,HI,100,,,\nB,GRD1,profiled,TC,100,,,\nC,GRD1,profiled,PP,,,,\n",
        ),
        ("gas_supplies.csv", "idpc,supplier,start,end\n" + lines((own, "BETA", START, "") for own in "ABC")),
    )
    gas.month()
    assert gas.attempt().error.splitlines() == [
        "The temperatures table lacks these days, which profiling needs: 2020-02-29, 2020-10-31.",
        "gas_profiles has no matrix of TC that holds on 2020-10-01.",
        "gas_points lacks annual_kwh for C, whose readings give no period yet.",
    ]


@pytest.mark.parametrize(
    ("celsius", "row"), [(-40, -1), (-0.51, -1), (-0.5, 0), (0.49, 0), (0.5, 1), (40, 1)]
)
def test_a_day_takes_the_nearest_row_and_a_tie_the_warmer(celsius, row):
    matrix = keys.Matrix("HI", START, {str(each): np.full(24, float(each)) for each in (-1, 0, 1)})
    assert matrix.keys([START], {START: round(celsius * 10**6)}, ())[0, 0] == row


def test_a_matrix_by_type_of_day_needs_all_its_rows(gas, refused):
    (problem,) = refused(
        "gas_profiles.csv", f"profile,valid_from,row,{g.KEYS}\nTC,2019-01-01,sunday_summer{',1' * 24}\n"
    )
    assert (problem.line, problem.field) == (2, "row")
    assert "lacks workday_winter" in problem.message


def test_the_grts_temperature_message_feeds_the_table(gas, load, refused, exported):
    text = "".join(f"{day};-1.5\n" for day in g.days(g.OCTOBER))
    assert (
        "5 October 2020 is missing"
        in refused("temperature_202010.csv", text.replace("20201005;-1.5\n", ""))[0].message
    )
    assert "temperature_202010.csv" in refused("temperature_202011.csv", text)[0].message
    load("temperature_202010.csv", text, by="GRT")
    assert exported("temperatures").splitlines()[31] == "2020-10-31,-1.5"
