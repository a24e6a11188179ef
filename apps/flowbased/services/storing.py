"""Checks and stores the TSOs' tables. A TSO changes its own rows, and the operator anyone's."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from apps.core.models import Fact
from apps.core.rules.errors import Forbidden
from apps.core.rules.words import listed
from apps.core.services import facts
from apps.exchange.rules.problems import refusal
from apps.exchange.services import archive, tables
from apps.exchange.services.kinds import Receipt
from apps.flowbased.models import Branch, GridModel, ShiftKey
from apps.flowbased.rules import hours, powsybl, ucte, units
from apps.flowbased.rules.domains import Unusable

Store = Callable[[pd.DataFrame, Receipt], facts.Counts]


def signed(rows: pd.DataFrame, column: str, key: Sequence[str], receipt: Receipt) -> pd.DataFrame:
    """Rows that name no party are the sender's. Only the operator names another."""
    rows = rows.assign(**{column: rows[column].fillna(receipt.by.party_id)})
    foreign = rows[rows[column] != receipt.by.party_id]
    if len(foreign) and not receipt.by.is_operator:
        first = foreign.iloc[0]
        raise Forbidden(f"Line {first['line']}: {receipt.by} may not send rows for {first[column]}.")
    receipt.findings.add_rows(
        rows[rows.duplicated(list(key))], None, lambda row: "An earlier line has the same key."
    )
    return rows.drop_duplicates(list(key))


def _require_own(model: Any, name: str, rows: pd.DataFrame, receipt: Receipt) -> None:
    if not receipt.by.is_operator:
        others = model.objects.current().filter(**{f"{name}__in": rows[name].unique().tolist()})
        if theirs := sorted(
            set(others.exclude(tso__in=[receipt.by.party_id, ""]).values_list(name, flat=True))
        ):
            raise Forbidden(f"{receipt.by} may not change what belongs to another TSO: {listed(theirs)}.")


def _check_period(rows: pd.DataFrame, receipt: Receipt) -> None:
    if "end" in rows:
        receipt.findings.add_rows(
            rows[rows["end"] <= rows["start"]], "end", lambda row: "The end is not after the start."
        )


def owned(model: type[Fact], *key: str, check: tables.Check | None = None, name: str = "") -> Store:
    """For a table with a `tso` column. `name` is a column each of whose values belongs to one TSO."""

    def store(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
        rows = signed(rows, "tso", key, receipt)
        if name:
            _require_own(model, name, rows, receipt)
        _check_period(rows, receipt)
        return tables.merge(model, rows, list(key), receipt, check)

    return store


def of_branches(model: type[Fact], *key: str, check: tables.Check | None = None) -> Store:
    """For a table whose rows belong to the TSO of the critical branch that they name."""

    def store(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
        _require_own(Branch, "cnec", rows, receipt)
        _check_period(rows, receipt)
        return tables.merge(model, rows, list(key), receipt, check)

    return store


def check_ptdfs(rows: pd.DataFrame, receipt: Receipt) -> None:
    """Every row of an hour has a PTDF for the same hubs."""
    hubs = rows["ptdfs"].str.replace(r"=\S*", "", regex=True)
    for start, given in hubs.groupby(rows["start"]):
        every = {hub for each in given.unique() for hub in each.split()}
        if len(every) < 2:
            line = rows.loc[given.index, "line"].max()
            receipt.findings.add(line, None, f"{hours.name(start)} needs PTDFs for two hubs at least.")
        for row in rows.loc[given.index[given != " ".join(sorted(every))]].itertuples():
            for hub in sorted(every - set(units.unpacked(row.ptdfs))):
                receipt.findings.add(
                    row.line,
                    f"ptdf_{hub}",
                    f"{row.cnec} has no PTDF for {hub}, unlike other rows of {hours.name(start)}.",
                )


def check_borders(rows: pd.DataFrame, receipt: Receipt) -> None:
    add = receipt.findings.add_rows
    add(rows[rows["source"] == rows["sink"]], "to", lambda row: f"{row.sink} is on both sides of the border.")
    add(
        rows[rows["ltn_w"] > rows["lta_w"]],
        "ltn_mw",
        lambda row: (
            f"More is nominated than is allocated from {row.source} to {row.sink} in {hours.name(row.start)}."
        ),
    )


def check_actions(rows: pd.DataFrame, receipt: Receipt) -> None:
    add, valued = receipt.findings.add_rows, rows["kind"].isin(["tap", "redispatch"])
    add(rows[valued & rows["value"].isna()], "value", lambda row: f"The kind {row.kind} needs a value.")
    fractional = (rows["kind"] == "tap") & (rows["value"].fillna(0) % 10**6 != 0)
    add(rows[fractional], "value", lambda row: "A tap position is a whole number.")


def check_shift_keys(rows: pd.DataFrame, receipt: Receipt) -> None:
    add, fixed = receipt.findings.add_rows, rows["basis"] == "factor"
    add(rows[fixed & rows["factor"].isna()], "factor", lambda row: "The basis factor needs a factor.")
    add(rows[fixed & (rows["node"] == "")], "node", lambda row: "The basis factor needs a node.")
    add(rows[~fixed & rows["factor"].notna()], "basis", lambda row: "Only the basis factor takes a factor.")
    shares = rows.groupby(["hub", "start", "tso", "basis"])["share"].transform("first")
    add(
        rows[rows["share"] != shares],
        "share",
        lambda row: "Keys of one hub, start, TSO and basis have one share.",
    )


SHIFT_KEY = ("hub", "start", "tso", "basis", "node")
store_shift_keys = owned(ShiftKey, *SHIFT_KEY, check=check_shift_keys)


def store_key_document(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    """A document gives a hub's keys whole, so it takes back its sender's earlier ones within its period."""
    for hub, own in rows.groupby("hub"):
        earlier = ShiftKey.objects.current().filter(hub=hub, tso=receipt.by.party_id)
        earlier.filter(start__gte=own["start"].min(), start__lt=own["end"].max()).update(
            retired=receipt.revision
        )
    return store_shift_keys(rows, receipt)


def store_grid_model(data: bytes, receipt: Receipt) -> str:
    """Checks a model's format before it is kept (Flow-Based 4.2.1)."""
    if not powsybl.is_installed():
        raise refusal(powsybl.NOT_INSTALLED)
    contents = ucte.read(data, receipt.findings)
    try:
        period = hours.period_in(receipt.name) or hours.period_in(ucte.situation(contents.text))
        if period is None:
            raise refusal(
                "The model's name doesn't say when it holds. Name it like "
                "20160806_0930_2D6_BE0.uct for an hour, or "
                "like 2016-08-06_BE.uct for a day, or give `load` the option --day."
            )
        powsybl.check(receipt.name, contents.text)
    except (ValueError, Unusable) as error:
        raise refusal(str(error)) from None
    key = {
        "start": period[0],
        "end": period[1],
        "tso": receipt.by.party_id,
        "zones": " ".join(contents.zones),
    }
    facts.replace(GridModel, key, {"name": receipt.name, "blob": archive.keep(data)}, receipt.revision)
    receipt.period, receipt.subject = hours.day_of(period[0]), receipt.name
    return f"{len(contents.nodes)} nodes in {listed(contents.zones, 40)}"
