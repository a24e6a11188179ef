"""Takes SGR nominations, and week-ahead prices (Reserve Rules 5.2.5, 6.2.1 and Annex 3)."""

import pandas as pd

from apps.core.rules import calendar, quarters
from apps.core.rules.errors import Forbidden
from apps.core.services import bulk, facts, notices
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.reserve.models import STAFF, Contract, Nomination, Plant, WeekPrice
from apps.reserve.rules import units
from apps.reserve.services.audiences import with_role

KEY = ["start", "unit"]


def require_own(rows: pd.DataFrame, receipt: Receipt) -> None:
    own = list(Plant.objects.current().filter(party=receipt.by.party_id).values_list("unit", flat=True))
    for row in rows[~rows["unit"].isin(own)].head(1).itertuples():
        raise Forbidden(f"Line {row.line}: {row.unit} is not a plant of {receipt.by}.")


def store(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    rows, add = rows.reset_index(drop=True), receipt.findings.add_rows
    local = rows["start"].dt.tz_convert(calendar.LUXEMBOURG)
    winter, in_winter = local.dt.year - (local.dt.month < 11), ~local.dt.month.between(4, 10)
    available, contracted = rows["pmax_w"] - rows["programme_w"], pd.Series(0, index=rows.index)
    for contract in Contract.objects.current().filter(unit__in=set(rows["unit"])):
        covered = (winter - contract.first_winter).between(0, contract.winters - 1) & in_winter
        contracted[covered & (rows["unit"] == contract.unit)] = contract.w
    add(rows[available < 0], "programme_mw", lambda row: "The programme can't be above Pmax.")
    short = (available < contracted) & ~rows["withdrawn"]
    add(
        rows[short & (rows["reason"] == "")].drop_duplicates("unit"),
        "reason",
        lambda row: "Less than the contracted power needs a reason (Reserve Rules 5.2.5).",
    )
    if not receipt.is_staff:
        _check_gate(rows, available, receipt)
    counts = tables.merge(Nomination, rows, KEY, receipt)
    if not receipt.is_staff and counts.added + counts.corrected:
        for unit, own in rows[short].groupby("unit"):
            body = (
                f"It has {units.mw(available[own.index].min())} MW for {quarters.ranges(list(own['start']))}."
            )
            notices.notify(with_role(*STAFF), f"{unit} is not fully available", body, at=receipt.at)
    return counts


def _check_gate(rows: pd.DataFrame, available: pd.Series, receipt: Receipt) -> None:
    """From the day itself, a provider may only announce a failure. The past stays as it is."""
    stored = bulk.read_matching(
        Nomination.objects.current(), "start", rows["start"], *KEY, "pmax_w", "programme_w"
    )
    before = rows[KEY].merge(stored, on=KEY, how="left")
    was = (before["pmax_w"] - before["programme_w"]).fillna(0)
    gate = quarters.midnight(quarters.day_of(receipt.at) + calendar.DAY)
    past = (rows["start"] < quarters.floor(receipt.at)) & ((available != was) | rows["withdrawn"])
    for chosen, message in (
        (past, "A quarter-hour that is over can only be corrected by the reserve operator."),
        (
            ~past & (rows["start"] < gate) & (available > was),
            "After the day before, a nomination can only be lowered.",
        ),
    ):
        receipt.findings.add_rows(rows[chosen].head(1), "start", lambda row, said=message: said)  # type: ignore[misc]


def store_week_prices(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    for row in rows.itertuples():
        if (week := row.week.date()).weekday():
            receipt.findings.add(row.line, "week", f"Name the week by its Monday, which {week} is not.")
        elif week <= quarters.day_of(receipt.at) and not receipt.is_staff:
            receipt.findings.add(row.line, "week", "A week's prices are sent before it begins.")
    return tables.merge(WeekPrice, rows, ["unit", "week"], receipt)
