"""Checks and stores temperatures and matrices."""

from collections import Counter

import pandas as pd

from apps.core.rules.words import listed
from apps.exchange.rules import series
from apps.exchange.rules.messages import Content
from apps.exchange.rules.problems import Findings
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.profiling.models import Temperature
from apps.profiling.rules import keys


def check_matrices(rows: pd.DataFrame, receipt: Receipt) -> None:
    by_type, typed_row = rows["profile"].isin(keys.BY_DAY_TYPE), rows["row"].isin(keys.DAY_TYPES)
    receipt.findings.add_rows(
        rows[by_type != typed_row],
        "row",
        lambda row: (
            f"The rows of {row.profile} are "
            + ("types of day, like workday_winter." if row.profile in keys.BY_DAY_TYPE else "temperatures.")
        ),
    )
    for (profile, start), own in rows[by_type].groupby(["profile", "valid_from"]):
        if absent := [name for name in keys.DAY_TYPES if name not in own["row"].tolist()]:
            message = f"The matrix of {profile} from {start.date()} lacks {listed(absent)}."
            receipt.findings.add(int(own["line"].max()) or None, "row", message)


def cover_a_month(content: Content, findings: Findings) -> None:
    """This message has no header, so its month is that of most of its rows."""
    months = Counter(row["date"].replace(day=1) for row in content.rows if "date" in row.values)
    if months:
        content.header.values["month"] = months.most_common(1)[0][0]
        series.every_day(content, findings)
    elif not findings:
        findings.add(1, None, "The file has no rows.")


def receive_temperatures(content: Content, receipt: Receipt) -> str:
    rows = pd.DataFrame(
        {
            "line": [row.line for row in content.rows],
            "date": pd.to_datetime([row["date"] for row in content.rows]),
            "celsius": pd.array(content.series("celsius"), dtype="Int64"),
            "withdrawn": False,
        }
    )
    return str(tables.merge(Temperature, rows, ["date"], receipt))
