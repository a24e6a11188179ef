"""The four tests of abuse (Balance Manual 8.4.3). They flag; only the coordinator penalises."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from apps.contracts.rules.perimeters import Kind
from apps.core.rules import calendar
from apps.settlement import parameters
from apps.settlement.models import Balance
from apps.settlement.rules import abuse, series
from apps.settlement.services.month import Month

FLAGS = (
    "abuse_monthly_deviation",
    "abuse_yearly_deviation",
    "abuse_repeated_imbalance",
    "abuse_omitted_nomination",
)
MONTHLY, YEARLY, REPEATED, OMITTED = FLAGS


def examine(
    month: Month, balances: list[Balance], omitted: Mapping[str, list[date]], earlier_runs: list[int]
) -> None:
    """`earlier_runs` are the binding ones since January of last year."""
    table = month.parameters.get(parameters.TOLERANCES, month.first)
    for balance in balances:
        rows = Balance.objects.filter(run__in=earlier_runs, perimeter=balance.perimeter)
        earlier = list(rows.defer(*Balance.SERIES).order_by("month"))
        tolerance = abuse.tolerance(_yearly_wh(month, balance, earlier), table)
        perimeter = month.market.perimeters[balance.perimeter]
        active = month.days(perimeter.start, perimeter.end)
        # An exempt differential perimeter is meant to be covered by adjustment energy (8.4.1).
        trades = bool(balance.nominated_in.any() or balance.nominated_out.any())
        exempt = month.market.exempt_from_nominating(perimeter, month.last, trades=trades)
        found = None if exempt else abuse.deviation(balance.adjustment[active], balance.consumption[active])
        balance.deviation, balance.tolerance = found.percent if found else None, float(tolerance)
        balance.over_tolerance = found is not None and found.exceeds(tolerance)
        findings = {
            MONTHLY: _two_months(month, balance, earlier),
            YEARLY: "" if exempt else over_the_year(balance, earlier, table),
            REPEATED: _repeated(month, balance) if perimeter.kind == Kind.SUPPLIER else "",
            OMITTED: _omitted(month, balance, omitted.get(balance.perimeter, [])),
        }
        if balance.over_tolerance and not findings[MONTHLY]:
            findings["high_deviation"] = (
                f"Its standard deviation is {balance.deviation:.2f}%, over the "
                f"{balance.tolerance:.2f}% of Table 1. "
                "A second month in a row would be abuse (Balance Manual 8.4.3.1)."
            )
        for flag, detail in findings.items():
            if detail:
                month.flag(balance.perimeter, flag, detail, [balance.party_id])


def _yearly_wh(month: Month, balance: Balance, earlier: list[Balance]) -> int:
    """Last year's volume where all of it is settled; else the estimate; else this month's, for a year."""
    last_year = [each.volume_wh for each in earlier if each.month.year == month.first.year - 1]
    if len(last_year) == 12:
        return sum(last_year)
    perimeter = month.market.perimeters[balance.perimeter]
    days = (min(perimeter.end or month.end, month.end) - max(perimeter.start, month.first)).days
    return (
        balance.volume_wh * 365 // max(days, 1) if perimeter.estimated_wh is None else perimeter.estimated_wh
    )


def _two_months(month: Month, balance: Balance, earlier: list[Balance]) -> str:
    before = next((each for each in earlier if each.month == calendar.add_months(month.first, -1)), None)
    if not (before and before.over_tolerance and balance.over_tolerance):
        return ""
    return (
        f"Its standard deviation is {balance.deviation:.2f}% after {before.deviation:.2f}% the month "
        "before, and "
        f"Table 1 tolerates {balance.tolerance:.2f}% (Balance Manual 8.4.3.1)."
    )


def over_the_year(balance: Balance, earlier: list[Balance], table: abuse.Table) -> str:
    year = [*(each for each in earlier if each.month.year == balance.month.year), balance]
    if len(year) < 12:
        return ""
    adjustment, consumption = (
        np.concatenate([getattr(each, name) for each in year]) for name in ("adjustment", "consumption")
    )
    found, tolerance = (
        abuse.deviation(adjustment, consumption),
        abuse.tolerance(sum(each.volume_wh for each in year), table),
    )
    if not (found and found.exceeds(tolerance)):
        return ""
    return (
        f"Its standard deviation over the year is {found.percent:.2f}%, and Table 1 tolerates "
        f"{float(tolerance):.2f}% (Balance Manual 8.4.3.2)."
    )


def _unbalanced_days(month: Month, balance: Balance) -> list[date]:
    return [day for day, hours in series.each_day(month.first) if balance.adjustment[hours].any()]


def _repeated(month: Month, balance: Balance) -> str:
    if balance.consumption.any() or balance.injection.any():
        return ""
    days = _unbalanced_days(month, balance)
    if len(days) < month.parameters.get(parameters.REPEATED_DAYS, month.first):
        return ""
    return f"It only trades, yet was out of balance on {calendar.day_ranges(days)} (Balance Manual 8.4.3.3)."


def _omitted(month: Month, balance: Balance, omitted: list[date]) -> str:
    if days := sorted(set(omitted) & set(_unbalanced_days(month, balance))):
        return (
            f"It sent no schedule for {calendar.day_ranges(days)}, and needed adjustment energy "
            "(Balance Manual 8.4.3.4)."
        )
    return ""
