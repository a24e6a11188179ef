"""Awards contracts, and checks their terms."""

from collections import defaultdict
from datetime import date, datetime
from typing import Any

import pandas as pd
from django.urls import reverse

from apps.core.models import OPERATOR
from apps.core.rules import quarters
from apps.core.rules.errors import PortalError
from apps.core.services import facts, notices
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.reserve import parameters
from apps.reserve.models import Activation, Contract, ContractMonth, Decree, Offer, Standing
from apps.reserve.rules import units
from apps.reserve.services import bidding, valuing
from apps.reserve.services.book import Book
from apps.reserve.services.eligibility import equipment, first_winter
from apps.runs.models import Run

FROM_THE_OFFER = ("tender", "party_id", "kind", "winters", "prolongation_cents")


def _winters_used() -> defaultdict[str, set[int]]:
    """Those in which each contract has an activation or a published statement."""
    starts = Activation.objects.current().values_list("contract", "start")
    months = ContractMonth.objects.binding().values_list("contract", "month")
    found = defaultdict(set)
    for name, day in (*((name, quarters.day_of(start)) for name, start in starts), *months):
        found[name].add(units.coming_winter(day))
    return found


def store(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    book, used, add = Book(), _winters_used(), receipt.findings.add
    for row in rows.itertuples():
        before = book.contracts.get(row.contract) if used[row.contract] else None
        if before and (row.withdrawn or (before.party_id, before.kind) != (row.party_id, row.kind)):
            add(row.line, "contract", f"{row.contract} is in use, so it keeps its provider and its kind.")
        if before and before.unit and not row.unit:
            add(row.line, "unit", f"{row.contract} is in use, so it needs its unit.")
        for winter in sorted(used[row.contract]):
            if not row.withdrawn and not 0 <= winter - row.first_winter < row.winters:
                message = f"{row.contract} is in use in {units.winter_name(winter)}, so it keeps that winter."
                add(row.line, "first_winter" if winter < row.first_winter else "winters", message)
        bidding.check_unit(row, book.units.get(row.unit), receipt)
        x, y = (
            book.parameters.get(default, date(row.first_winter, 11, 1)) if pd.isna(own) else own
            for own, default in (
                (row.baseline_x, parameters.BASELINE_X),
                (row.baseline_y, parameters.BASELINE_Y),
            )
        )
        if x > y:
            add(row.line, "baseline_x", f"X can't be more than Y, which is {y}.")
        if not row.w:
            add(row.line, "mw", "A contract needs some power.")
    _check_double_use(rows, book, receipt)
    return tables.merge(Contract, rows, ["contract"], receipt)


def _check_double_use(rows: pd.DataFrame, book: Book, receipt: Receipt) -> None:
    others: list[Any] = [each for name, each in book.contracts.items() if name not in set(rows["contract"])]
    for row in rows[~rows["withdrawn"]].itertuples():
        own = equipment(book, row.unit)
        for other in others:
            overlaps = -row.winters < row.first_winter - other.first_winter < other.winters
            if overlaps and own & equipment(book, other.unit):
                receipt.findings.add(row.line, "unit", f"{row.unit} is already bound by {other.contract}.")
        others.append(row)


def award(run: Run, at: datetime) -> None:
    """Makes the contracts of a selection. One that an earlier selection made keeps its further terms."""
    tender, standings = run.variant, list(Standing.objects.filter(run=run).order_by("offer"))
    revision = facts.open_revision(f"The award of {tender}", by=OPERATOR, at=at)
    offers = {each.offer: each for each in Offer.objects.as_of(run.revision).filter(tender=tender)}
    decrees = {each.offer: each for each in Decree.objects.as_of(run.revision).filter(tender=tender)}
    signed, used, book = Book().contracts, _winters_used(), Book(run.revision)

    def end(contract: Contract) -> None:
        if used[contract.contract]:
            raise PortalError(f"{contract.contract} is in use, so a new selection can't change it.")
        Contract.objects.filter(id=contract.id).update(retired=revision)

    for standing in standings:
        offer, name = offers[standing.offer], f"{tender}-{standing.offer}".upper()
        stored = signed.get(name)
        if stored and stored.tender != tender:
            raise PortalError(f"The name {name} is taken.")
        terms = {field: getattr(offer, field) for field in FROM_THE_OFFER}
        terms |= valuing.stated(offer, decrees.get(offer.offer))
        terms |= {"w": standing.selected_w, "first_winter": first_winter(book, offer, run.period.year)}
        if stored and any(getattr(stored, field) != value for field, value in terms.items()):
            end(stored)
            stored = None
        if standing.selected_w and not stored:
            Contract.objects.create(contract=name, unit=offer.unit, added=revision, **terms)
    for gone in Standing.objects.filter(run=run.supersedes).exclude(offer__in=offers):
        if stored := signed.get(f"{tender}-{gone.offer}".upper()):
            end(stored)
    for party in sorted({each.party for each in standings}):
        selected = sum(each.selected_w for each in standings if each.party == party)
        notices.notify(
            [party],
            f"Tender {tender} is decided",
            f"{units.mw(selected)} MW of your offers were selected.",
            url=reverse("reserve-tender", args=[tender]),
            at=at,
        )
