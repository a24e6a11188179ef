"""Checks past activations that staff bring in or correct. Limits are not held against what has happened."""

import pandas as pd

from apps.core.rules import quarters
from apps.core.rules.errors import PortalError
from apps.core.services import facts
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.reserve.models import OPEN, Activation, Stage
from apps.reserve.rules import units
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms


def check_power(terms: Terms, w: int) -> None:
    if not terms.least_w <= w <= terms.contract.w:
        raise PortalError(
            f"The set point must be from {units.mw(terms.least_w)} to {units.mw(terms.contract.w)} MW."
        )


def store_activations(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    book, add = Book(), receipt.findings.add
    rows = rows.assign(
        party_id=rows["contract"].map({name: each.party_id for name, each in book.contracts.items()}),
        set_point_w=rows["set_point_w"].fillna(
            rows["contract"].map({name: each.w for name, each in book.contracts.items()})
        ),
    )
    unchanged = facts.Merge(Activation, rows, ["activation"]).same.tolist()
    spans = [
        (each.contract, each.start, each.end)
        for each in book.activations
        if each.state != Stage.CANCELLED and each.activation not in set(rows["activation"])
    ]
    for row, same in zip(rows.itertuples(), unchanged, strict=True):
        if row.withdrawn:
            continue
        terms = Terms.named(book, row.contract)
        if row.state != Stage.CANCELLED:
            if any(
                name == row.contract and start < row.end and row.start < end for name, start, end in spans
            ):
                add(row.line, "start", "The contract has another delivery at that time.")
            spans.append((row.contract, row.start, row.end))
        if same:
            continue
        if row.state in OPEN:
            add(row.line, "state", "Only an ended or cancelled activation can be loaded.")
        if row.end <= row.start or (row.end - row.start).days > 31:
            add(row.line, "end", "The end must come after the start, and within a month.")
        if row.state == Stage.ENDED if pd.isna(row.notified_at) else row.notified_at > row.start:
            add(row.line, "notified_at", "A delivery needs a notification before it.")
        for name, moment in (("start", row.start), ("end", row.end - quarters.QUARTER)):
            if not terms.contract.covers(units.winter_of(quarters.day_of(moment))):
                add(row.line, name, f"{row.contract} covers only its winters, from November to March.")
                break
        try:
            check_power(terms, row.set_point_w)
        except PortalError as error:
            add(row.line, "set_point_mw" if terms.contract.unit else "contract", str(error))
    return tables.merge(Activation, rows, ["activation"], receipt)


def check_set_points(rows: pd.DataFrame, receipt: Receipt) -> None:
    book = Book()
    activations = {each.activation: each for each in book.activations}
    for row in rows[rows["line"] > 0].itertuples():
        own = activations[row.activation]
        if not own.start <= row.start < own.end:
            receipt.findings.add(row.line, "start", f"It is outside the delivery of {row.activation}.")
        try:
            check_power(Terms.named(book, own.contract), row.w)
        except PortalError as error:
            receipt.findings.add(row.line, "mw", str(error))
