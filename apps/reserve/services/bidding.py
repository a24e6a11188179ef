"""Takes offers (Reserve Rules 5.2.1 and 5.3.1)."""

from datetime import date
from typing import Any

import pandas as pd
from django.db.models import Q, QuerySet

from apps.core.rules.errors import Forbidden
from apps.core.services import facts
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.reserve import parameters
from apps.reserve.models import STAFF, Decree, Need, Offer, Plant, Portfolio, Tender, sealed
from apps.reserve.rules import units
from apps.reserve.services.book import Book


def store_offers(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    book, key = Book(), ["tender", "offer"]
    if receipt.by.has_role(*STAFF):
        _check_brought_in(rows, receipt)
        receipt.findings.check()  # before the rows meet sealed ones, whose names a fault would tell
    else:
        rows, key = _as_bids(rows, receipt), [*key, "party_id"]
    winters: dict[str, list[int]] = {}
    for need in book.rows(Need, "winter"):
        winters.setdefault(need.tender, []).append(need.winter)
    for row in rows[~rows["withdrawn"]].itertuples():
        own = winters[row.tender]
        if row.winters > len(own):
            receipt.findings.add(
                row.line, "winters", f"{row.tender} has no winter after {units.winter_name(own[-1])}."
            )
        smallest = book.parameters.get(parameters.SMALLEST_OFFER, date(own[0], 11, 1))
        if row.w < max(smallest * units.MW, 1):
            receipt.findings.add(
                row.line, "mw", f"An offer has {smallest} MW at least (Reserve Rules 5.2.1)."
            )
        check_unit(row, book.units.get(row.unit), receipt)
    return tables.merge(Offer, rows, key, receipt, _check_together)


def _check_together(rows: pd.DataFrame, receipt: Receipt) -> None:
    """A bidder's offers meet only its own, so that no fault tells of a rival's."""
    if not receipt.by.has_role(*STAFF):
        rows = rows[rows["party_id"] == receipt.by.party_id]
    rows = rows.assign(name=rows["offer"].str.upper())
    alike = rows.duplicated(["tender", "name"])
    receipt.findings.add_rows(rows[alike], "offer", lambda row: f"The name {row.offer} is taken.")
    known = set(zip(rows["tender"], rows["party_id"], rows["name"], strict=True))
    for row in rows.itertuples():
        for name in row.requires.split():
            if name == row.name or (row.tender, row.party_id, name) not in known:
                message = f"{row.offer} requires {name}, which must be another offer of {row.party_id}."
                receipt.findings.add(row.line or None, "requires", message)


def check_unit(row: Any, unit: Plant | Portfolio | None, receipt: Receipt) -> None:
    """For an offer or a contract."""
    if row.unit and (unit is None or unit.party_id != row.party_id or unit.kind != row.kind):
        receipt.findings.add(row.line, "unit", f"{row.unit} is not an {row.kind} unit of {row.party_id}.")
    elif isinstance(unit, Plant) and row.w > unit.pmax_w:
        receipt.findings.add(row.line, "mw", f"{row.unit} has a Pmax of {units.mw(unit.pmax_w)} MW.")


def _check_brought_in(rows: pd.DataFrame, receipt: Receipt) -> None:
    """The portal's operator may bring in a closed tender's history. Staff can't touch what providers bid."""
    held_here: QuerySet = Tender.objects.current()
    if receipt.by.is_operator:
        bid = Offer.objects.current().filter(added__party__isnull=False).values("tender")
        held_here = sealed().filter(Q(closes_at__gt=receipt.at) | Q(tender__in=bid))
    receipt.findings.add_rows(
        rows[rows["tender"].isin(list(held_here.values_list("tender", flat=True)))],
        "tender",
        lambda row: f"{row.tender} takes its offers from the providers themselves.",
    )
    decreed = set(Decree.objects.current().values_list("tender", "offer"))
    for row in rows[rows["withdrawn"]].itertuples():
        if (row.tender, row.offer) in decreed:
            receipt.findings.add(row.line, "offer", f"A decree imposes {row.offer}. Withdraw that first.")


def _as_bids(rows: pd.DataFrame, receipt: Receipt) -> pd.DataFrame:
    sender = receipt.by.party_id
    for row in rows[rows["party_id"] != sender].head(1).itertuples():
        raise Forbidden(f"Line {row.line}: {sender} bids only for itself.")
    is_open = set(sealed().filter(closes_at__gt=receipt.at).values_list("tender", flat=True))
    for row in rows.itertuples():
        if row.tender not in is_open:
            receipt.findings.add(row.line, "tender", f"{row.tender} is not open for offers.")
        elif not row.unit and not row.withdrawn:
            receipt.findings.add(row.line, "unit", "Name the plant or portfolio that is offered.")
    # Or a bidder could bar another's offer by using the name of its group.
    prefix = f"{sender.upper()}:"
    groups = [
        " ".join(prefix + name.removeprefix(prefix) for name in text.split())
        for text in rows["exclusive_groups"]
    ]
    return rows.assign(exclusive_groups=pd.Series(groups, index=rows.index, dtype="str"))
