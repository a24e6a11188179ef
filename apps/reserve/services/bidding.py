"""Opens and closes tenders, and takes offers (Reserve Rules 5.1, 5.2.1 and 5.3.1)."""

from datetime import date, datetime
from typing import Any

import pandas as pd
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from apps.core.models import OPERATOR, Party, Role
from apps.core.rules import quarters
from apps.core.rules.errors import Forbidden
from apps.core.services import audit, facts, notices
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.reserve import parameters
from apps.reserve.models import STAFF, Need, Offer, Plant, Portfolio, Standing, Tender, Unsealing, sealed
from apps.reserve.rules import units
from apps.reserve.services.book import Book


def with_role(*roles: str) -> list[str]:
    return list(Party.objects.with_role(*roles).values_list("id", flat=True))


def _first_winters() -> dict[str, int]:
    """An offer counts its winters from the tender's first, so that stays once a provider is bound to it."""
    bid = Offer.objects.current().filter(tender__in=Tender.objects.current().values("tender"))
    needs = Need.objects.current().filter(tender__in=bid.values("tender")).order_by("-winter")
    decided = Standing.objects.binding().values_list("tender", "run__period__year")
    return dict([*needs.values_list("tender", "winter"), *decided])


def check_needs(rows: pd.DataFrame, receipt: Receipt) -> None:
    settled = _first_winters()
    for tender, own in rows.groupby("tender"):
        winters = sorted(own["winter"])
        if (first := settled.get(str(tender), winters[0])) != winters[0]:
            message = (
                f"{tender} has bids or contracts from {units.winter_name(first)}, so it must begin then."
            )
            receipt.findings.add(own["line"].max(), "winter", message)
        if len(winters) > 3 or winters[-1] - winters[0] >= len(winters):
            message = f"{tender} must have one to three winters in a row (Reserve Rules 5.2.1)."
            receipt.findings.add(own["line"].max(), "winter", message)


def store_tenders(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    """Nothing that the operator changes here lifts the seal early, or lets a bidder in late."""
    stored = {each.tender: each.closes_at for each in Tender.objects.current()}
    for row in rows.itertuples():
        before = stored.get(row.tender)
        if before and (row.withdrawn or row.closes_at != before):
            if before <= receipt.at:
                receipt.findings.add(
                    row.line, "closes_at", f"{row.tender} has closed, and can't be opened again."
                )
            elif row.withdrawn or row.closes_at < before:
                receipt.findings.add(row.line, "closes_at", "A closing time can only be put off.")
    counts = tables.merge(Tender, rows, ["tender"], receipt)
    for row in rows[(rows["closes_at"] > receipt.at) & ~rows["withdrawn"]].itertuples():
        notices.notify(
            with_role(Role.RESERVE_PROVIDER),
            f"Tender {row.tender} is open",
            f"It takes offers until {quarters.iso(row.closes_at)}.",
            url=reverse("reserve-tender", args=[row.tender]),
            at=receipt.at,
            key=f"reserve-tender-{row.tender}-{quarters.iso(row.closes_at)}",
        )
    return counts


def sealed_files() -> Q:
    """A file taken since a sealed tender opened. One that was not taken may be for any tender."""
    versions = Tender.objects.filter(tender__in=sealed().values("tender"))
    since = Exists(versions.filter(added__lt=OuterRef("revision")))
    return Q(since) | Q(Exists(versions), revision=None)


@transaction.atomic
def unseal(at: datetime) -> list[str]:
    """Lifts the seal of each tender that has closed."""
    due = sealed().filter(closes_at__lte=at)
    if due.exists():
        facts.lock()  # an offer that came in time may still be on its way in
    done = []
    for tender in due.all():
        Unsealing.objects.create(tender=tender.tender, at=at)
        audit.record("Unsealed the offers", tender.tender, by=OPERATOR, at=at, staff=STAFF)
        body = "Its offers can now be read, and the selection can be run."
        notices.notify(
            with_role(*STAFF),
            f"Tender {tender.tender} has closed",
            body,
            url=tender.get_absolute_url(),
            at=at,
        )
        done.append(f"Unsealed the offers of {tender.tender}.")
    return done


def store_offers(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    book = Book()
    if receipt.by.has_role(*STAFF):
        _check_brought_in(rows, receipt)
        receipt.findings.check()  # before the rows meet sealed ones, whose names a fault would tell
    else:
        rows = _as_bids(rows, receipt)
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
    return tables.merge(Offer, rows, ["tender", "offer"], receipt, _check_names)


def _check_names(rows: pd.DataFrame, receipt: Receipt) -> None:
    alike = rows.assign(name=rows["offer"].str.upper()).duplicated(["tender", "name"])
    receipt.findings.add_rows(rows[alike], "offer", lambda row: f"The name {row.offer} is taken.")


def check_unit(row: Any, unit: Plant | Portfolio | None, receipt: Receipt) -> None:
    """For an offer or a contract."""
    if row.unit and (unit is None or unit.party_id != row.party_id or unit.kind != row.kind):
        receipt.findings.add(row.line, "unit", f"{row.unit} is not an {row.kind} unit of {row.party_id}.")
    elif isinstance(unit, Plant) and row.w > unit.pmax_w:
        receipt.findings.add(row.line, "mw", f"{row.unit} has a Pmax of {units.mw(unit.pmax_w)} MW.")


def _check_brought_in(rows: pd.DataFrame, receipt: Receipt) -> None:
    """The portal's operator may bring in a closed tender's history. Staff can't touch what providers bid."""
    held_here = (
        sealed().filter(closes_at__gt=receipt.at) if receipt.by.is_operator else Tender.objects.current()
    )
    receipt.findings.add_rows(
        rows[rows["tender"].isin(list(held_here.values_list("tender", flat=True)))],
        "tender",
        lambda row: f"{row.tender} takes its offers from the providers themselves.",
    )


def _as_bids(rows: pd.DataFrame, receipt: Receipt) -> pd.DataFrame:
    sender = receipt.by.party_id
    for row in rows[rows["party_id"] != sender].head(1).itertuples():
        raise Forbidden(f"Line {row.line}: {sender} bids only for itself.")
    is_open = set(sealed().filter(closes_at__gt=receipt.at).values_list("tender", flat=True))
    others = set(Offer.objects.current().exclude(party=sender).values_list("tender", "offer"))
    for row in rows.itertuples():
        if row.tender not in is_open:
            receipt.findings.add(row.line, "tender", f"{row.tender} is not open for offers.")
        elif (row.tender, row.offer) in others:
            receipt.findings.add(row.line, "offer", f"The name {row.offer} is taken.")
        elif not row.unit and not row.withdrawn:
            receipt.findings.add(row.line, "unit", "Name the plant or portfolio that is offered.")
    # Or a bidder could bar another's offer by using the name of its group.
    prefix = f"{sender.upper()}:"
    groups = [
        " ".join(prefix + name.removeprefix(prefix) for name in text.split())
        for text in rows["exclusive_groups"]
    ]
    return rows.assign(exclusive_groups=pd.Series(groups, index=rows.index, dtype="str"))


def check_exclusions(rows: pd.DataFrame, receipt: Receipt) -> None:
    seen = set(Offer.objects.current().visible_to(receipt.by).values_list("tender", "offer"))
    for row in rows[rows["line"] > 0].itertuples():
        if (row.tender, row.offer) not in seen:
            receipt.findings.add(row.line, "offer", f"{row.offer} is not an unsealed offer of {row.tender}.")
