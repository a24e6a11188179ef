"""Checks and stores the tables of the register."""

from typing import Any

import pandas as pd
import pyarrow as pa

from apps.core.rules import amounts
from apps.core.rules.errors import Forbidden
from apps.core.services import bulk, facts
from apps.exchange.rules.tables import Reference
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.metering.models import Contract, Network, Point, PointDetails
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

    `line` is the row's own, or else its neighbour's. Pairs that the file doesn't touch are left out.
    """
    rows = rows.sort_values(["point_id", order], ignore_index=True)
    before = rows[["point_id", "line", order, *columns]].shift().add_prefix("previous_")
    pairs = pd.concat([rows, before], axis=1)
    pairs = pairs[(pairs["point_id"] == pairs["previous_point_id"]).fillna(False).astype(bool)]
    pairs = pairs.assign(line=pairs["line"].where(pairs["line"] > 0, pairs["previous_line"]))
    return pairs[pairs["line"] > 0]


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


def check_readings(rows: pd.DataFrame, receipt: Receipt) -> None:
    findings = receipt.findings
    pairs = _beside_previous(rows, "date", "litres", "new_meter_litres")
    pairs = pairs.assign(before=pairs["previous_new_meter_litres"].fillna(pairs["previous_litres"]))
    findings.add_rows(
        pairs[(pairs["litres"] < pairs["before"]) & ~pairs["rollover"]],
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
