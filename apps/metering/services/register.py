"""Checks and stores the tables of the register."""

from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa

from apps.core.rules import amounts
from apps.core.rules.errors import Forbidden
from apps.core.services import bulk, facts
from apps.exchange.rules.tables import Reference
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.metering.models import Contract, Network, Point, PointDetails, Reading
from apps.metering.rules import rights
from apps.metering.rules.points import INDEX_PLACES, PointKind


def point_ids(idpcs: Any) -> dict[str, int]:
    known = bulk.read_matching(Point.objects.all(), "idpc", idpcs, "idpc", "id")
    return dict(zip(known["idpc"].tolist(), known["id"].tolist(), strict=True))


def _networks(ids: list[str]) -> dict[str, str]:
    known = {each.upper(): each for each in Network.objects.current().values_list("operator_id", flat=True)}
    return {given: known[given.upper()] for given in ids if given.upper() in known}


POINT = Reference(point_ids, "in the gas_points table", pa.int64())
NETWORK = Reference(_networks, "in the gas_networks table")


def details(rows: pd.DataFrame, column: str) -> pd.Series:
    """One detail of each row's point."""
    known = bulk.read_matching(
        PointDetails.objects.current(), "point_id", rows["point_id"], "point_id", column
    )
    return rows["point_id"].map(known.set_index("point_id")[column])


def _forbid(rows: pd.DataFrame, receipt: Receipt) -> None:
    if len(rows):
        line = rows["line"].min()
        raise Forbidden(f"Line {line} is about another network, so it is not for {receipt.by} to send.")


def own_network(rows: pd.DataFrame, receipt: Receipt) -> None:
    _forbid(rows[rows["network_id"] != receipt.by.party_id], receipt)


def own_points(rows: pd.DataFrame, receipt: Receipt) -> None:
    networks = details(rows, "network_id")
    _forbid(rows[networks.notna() & (networks != receipt.by.party_id)], receipt)


def own_contracts(rows: pd.DataFrame, receipt: Receipt) -> None:
    own_network(rows, receipt)
    others = Contract.objects.current().exclude(network=receipt.by.party_id).values_list("number", flat=True)
    _forbid(rows[rows["number"].isin(list(others))], receipt)


def store_points(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    unprofiled = rows[(rows["kind"] == PointKind.PROFILED) & (rows["profile"] == "")]
    receipt.findings.add_rows(unprofiled, "profile", lambda _: "A profiled point needs its profile.")
    receipt.findings.check()
    ids = rows["idpc"].map(point_ids(rows["idpc"]))
    if ids.isna().any():
        bulk.insert(Point, rows.loc[ids.isna(), ["idpc"]])
        ids = rows["idpc"].map(point_ids(rows["idpc"]))
    rows = rows.drop(columns="idpc").assign(point_id=ids.astype("Int64"))
    if not receipt.is_staff:
        own_points(rows, receipt)
    return tables.merge(PointDetails, rows, ["point_id"], receipt)


def _beside_previous(rows: pd.DataFrame, order: str, *columns: str) -> pd.DataFrame:
    """Each row that follows another of its point, with that one's columns as `previous_…`.

    `line` is the row's own, or else its neighbour's, and 0 where both were stored before.
    """
    rows = rows.sort_values(["point_id", order], ignore_index=True)
    before = rows[["point_id", "line", order, *columns]].shift().add_prefix("previous_")
    pairs = pd.concat([rows, before], axis=1)
    pairs = pairs[(pairs["point_id"] == pairs["previous_point_id"]).fillna(False).astype(bool)]
    return pairs.assign(line=pairs["line"].where(pairs["line"] > 0, pairs["previous_line"]))


def check_supplies(rows: pd.DataFrame, receipt: Receipt) -> None:
    receipt.findings.add_rows(
        rows[rows["end"] <= rows["start"]],
        "end",
        lambda row: (
            f"The supply starts on {row.start.date()}, so it can't end on {row.end.date()}. "
            "`end` is the first day without it."
        ),
    )
    pairs = _beside_previous(rows, "start", "end", "supplier_id")
    receipt.findings.add_rows(
        pairs[pairs["previous_end"].isna() | (pairs["previous_end"] > pairs["start"])],
        "start",
        lambda row: (
            f"The supply by {row.supplier_id} from {row.start.date()} overlaps that by "
            f"{row.previous_supplier_id} from {row.previous_start.date()}. Give the earlier one the end "
            f"{row.start.date()}."
        ),
    )


def store_readings(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    check = partial(_check_readings, rows.loc[rows["withdrawn"], ["point_id", "date", "line"]])
    return tables.merge(Reading, rows, ["point_id", "date"], receipt, check)


def _falls(rows: pd.DataFrame, withdrawn: pd.DataFrame) -> pd.DataFrame:
    """The readings below the one before them, where the file brings one of the two or withdraws between."""
    pairs = _beside_previous(rows, "date", "litres", "new_meter_litres")
    pairs = pairs.assign(before=pairs["previous_new_meter_litres"].fillna(pairs["previous_litres"]))
    falls = pairs[pairs["litres"] < pairs["before"]]
    joined = (
        falls[falls["line"] == 0].drop(columns="line").merge(withdrawn, on="point_id", suffixes=("", "_gone"))
    )
    joined = joined[joined["date_gone"].between(joined["previous_date"], joined["date"])]
    return pd.concat([falls[falls["line"] > 0], joined.drop(columns="date_gone")], ignore_index=True)


def _check_readings(withdrawn: pd.DataFrame, rows: pd.DataFrame, receipt: Receipt) -> None:
    findings, falls = receipt.findings, _falls(rows, withdrawn)
    findings.add_rows(
        falls[~falls["rollover"]],
        "index",
        lambda row: (
            f"The index falls from {amounts.trimmed(row.before, INDEX_PLACES)} on "
            f"{row.previous_date.date()} to {amounts.trimmed(row.litres, INDEX_PLACES)} on "
            f"{row.date.date()}. "
            "If the meter passed its highest index, set rollover to 1 on the later reading."
        ),
    )
    rolled = rows[rows["rollover"] & (rows["line"] > 0)]
    findings.add_rows(
        rolled[details(rolled, "meter_digits").isna()],
        "rollover",
        lambda _: "A rollover needs the point's meter_digits, which gas_points lacks.",
    )
    wrapped = falls[falls["rollover"]]
    capacity = 10.0 ** (details(wrapped, "meter_digits").astype(float) + INDEX_PLACES)
    findings.add_rows(
        wrapped[(wrapped["before"] - wrapped["litres"]).astype(float) > capacity],
        "rollover",
        lambda row: (
            f"The index of {row.previous_date.date()} has more digits than the point's meter_digits, "
            "so this rollover would give a negative consumption."
        ),
    )
    if early := int(((rows["received_on"] < rows["date"]) & (rows["line"] > 0)).sum()):
        findings.note(f"Readings that were received before their own date: {early:,}.")


def check_rights(rows: pd.DataFrame, receipt: Receipt) -> None:
    receipt.findings.add_rows(
        rows[(rows["line"] > 0) & (details(rows, "kind") != PointKind.REGULATED_INJECTION)],
        "idpc",
        lambda _: "Only a regulated_injection point has rights (Gas Code 2.3.2.1).",
    )
    for _, own in rows.groupby("point_id"):
        held = [rights.Right(row.supplier_id, row.valid_from.date(), row.percent) for row in own.itertuples()]
        for start, dated in own.groupby("valid_from"):
            total = sum(rights.holders(held, start.date()).values())
            message = f"From {start.date()}, the rights on this point total {amounts.percent(total)}%"
            if total > amounts.HUNDRED_PERCENT:
                receipt.findings.add(int(dated["line"].max() or own["line"].max()), "percent", f"{message}.")
            elif 0 < total < amounts.HUNDRED_PERCENT:
                receipt.findings.note(f"{message}: its gas will be shared in proportion.")
