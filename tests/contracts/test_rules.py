from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.contracts.rules import applications, guarantees, ledger, perimeters, trades, wording
from apps.contracts.rules.ledger import Draw, Held
from apps.core.rules.errors import Unfit

D = date.fromisoformat
GWH = 10**9


def tariff(index):
    return guarantees.Tariff(Decimal(450), Decimal("738.12"), Decimal(index), Decimal(5000))


@pytest.mark.parametrize(
    ("index", "wh", "cents"),
    [
        ("738.12", 100 * GWH, 4_500_000),
        ("1000", 1000 * GWH, 60_965_697),  # a rate rounded first would give 609,660.00
        ("738.12", 11_111_000_000, 500_000),  # 4,999.95 by volume
        ("738.12", 11_112_000_000, 500_040),
        ("738.12", 20_000_100_000, 900_005),  # exactly half a cent
        ("738.12", 20_000_099_999, 900_004),
        ("738.12", 0, 500_000),
    ],
)
def test_the_amount_is_indexed_rounded_once_and_floored(index, wh, cents):
    assert tariff(index).required(wh) == cents


@pytest.mark.parametrize(
    ("deposited", "state"),
    [(0, "missing"), (799_999, "review"), (800_000, "ok"), (1_200_000, "ok"), (1_200_001, "review")],
)
def test_a_review_takes_more_than_a_fifth_of_the_amount_required(deposited, state):
    assert guarantees.state(1_000_000, deposited, Decimal(20)) == state


@pytest.mark.parametrize(
    ("country", "day", "member"),
    [
        ("LU", "2026-01-01", True),
        ("CH", "2026-01-01", False),
        ("NO", "2026-01-01", False),
        ("GB", "2020-01-31", True),
        ("GB", "2020-02-01", False),
        ("HR", "2013-06-30", False),
        ("HR", "2013-07-01", True),
    ],
)
def test_membership_of_the_union_is_dated(country, day, member):
    assert guarantees.in_the_union(country, D(day)) is member


def test_a_year_is_settled_once_each_active_month_is():
    months = {date(2025, month, 1): month for month in range(3, 13)}
    assert guarantees.settled_volume(months, 2025, D("2025-03-15"), None) == 75
    assert guarantees.settled_volume(months, 2025, D("2025-02-28"), None) is None
    assert guarantees.settled_volume({}, 2025, D("2026-01-01"), None) is None


@pytest.mark.parametrize(
    ("licence", "wh", "points", "eligible"),
    [("L", 0, 0, True), ("", 10**8, 0, True), ("", 0, 5, True), ("", 10**8 - 1, 4, False)],
)
def test_eligibility(licence, wh, points, eligible):
    try:
        applications.check_eligible(licence, wh, points, least_mwh=100, least_points=5)
    except Unfit as fault:
        assert not eligible and "6.2.2.1" in str(fault)
    else:
        assert eligible


@pytest.mark.parametrize(
    ("returned", "start"),
    [
        ("2026-03-13", "2026-05-01"),
        ("2026-03-14", "2026-06-01"),
        ("2026-05-18", "2026-07-01"),  # 1 and 14 May are holidays
        ("2026-05-19", "2026-08-01"),
        ("2026-04-15", "2026-06-01"),  # Good Friday is worked, and Easter Monday is not
        ("2026-04-16", "2026-07-01"),
        ("2026-12-31", "2027-03-01"),
    ],
)
def test_the_tenth_working_day_decides_the_start(returned, start):
    assert applications.Timetable(10, 2).first_start(D(returned)) == D(start)


@given(
    st.lists(
        st.tuples(
            st.integers(1, 10**7), st.booleans(), st.lists(st.integers(1, 25), max_size=4), st.integers(0, 2)
        ),
        min_size=1,
        max_size=5,
    )
)
def test_a_ledger_adds_up_to_what_is_left_of_the_letter_held(plan):
    letters, day = [], D("2020-01-01")
    for cents, reducing, shares, gap in plan:
        draws = tuple(Draw(day + timedelta(n), cents * share // 100) for n, share in enumerate(shares))
        letters.append(Held(day, day + timedelta(10), cents, reducing=reducing, draws=draws))
        day += timedelta(10 + gap)
    entries = ledger.entries(reversed(letters))
    for letter in letters:
        drawn = sum(draw.cents for draw in letter.draws) * letter.reducing
        assert ledger.balance(entries, letter.end - timedelta(1)) == letter.cents - drawn
    assert [e.balance for e in entries] == [
        sum(e.cents for e in entries[: n + 1]) for n in range(len(entries))
    ]
    assert entries[-1].balance == 0


@pytest.mark.parametrize("lacking", ["kind", "has_points", "trades", "losses_apart"])
def test_each_condition_of_the_exemption_from_nominating_is_needed(lacking):
    met = {"kind": "differential", "has_points": False, "trades": False, "losses_apart": True}
    assert perimeters.exempt_from_nominating(**met)
    assert not perimeters.exempt_from_nominating(
        **met | {lacking: "losses" if lacking == "kind" else not met[lacking]}
    )


def test_only_suppliers_cross_the_border_and_control_perimeters_go_one_way():
    assert {pair for pair in trades.STANDARD if "abroad" in pair} == {
        ("abroad", "supplier"),
        ("supplier", "abroad"),
    }
    assert not [pair for pair in trades.STANDARD if pair[0] == "fc_cons" or pair[1] == "fc_prod"]


@pytest.mark.parametrize("text", ["Title\n$compnay", "Title\n5 $", "Title\n${company"])
def test_a_wording_with_an_unknown_name_is_refused_by_line(text):
    with pytest.raises(Unfit, match="Line 2"):
        wording.check("contract", text)
