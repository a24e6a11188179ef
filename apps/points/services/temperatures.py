"""The day's mean from its hourly temperatures (Gas Code 4.6)."""

import pandas as pd

from apps.core.rules import amounts, calendar, gasdays
from apps.core.services import facts
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.points.models import HourlyTemperature
from apps.profiling.models import Temperature


def store(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    lengths = pd.array([max(gasdays.hours_in(day.date()), 24) for day in rows["date"]], dtype="Int64")
    receipt.findings.add_rows(
        rows[rows["hour"] > lengths], "hour", lambda row: f"{row.date.date()} has no hour {row.hour}."
    )
    change = facts.Merge(HourlyTemperature, rows, ["date", "hour"])
    receipt.findings.check()
    means, incomplete = [], []
    for day, own in change.outcome().groupby("date"):
        # The Code counts 24 hours, so those will also do for a day on which the clocks change.
        if own["hour"].max() == len(own) and len(own) in (24, gasdays.hours_in(day.date())):
            means.append((day, int(amounts.multiply(int(own["celsius"].sum()), 1, len(own)))))
        else:
            incomplete.append(day.date())
    if incomplete:
        days = calendar.day_ranges(incomplete)
        receipt.findings.note(f"These days lack hours, and get their mean once they have them: {days}.")
    if means:
        daily = pd.DataFrame(means, columns=["date", "celsius"]).astype({"celsius": "Int64"})
        tables.merge(Temperature, daily.assign(line=1, withdrawn=False), ["date"], receipt)
    return change.apply(receipt.revision)
