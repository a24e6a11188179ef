"""The reserve's effect on each quarter-hour's volumes and imbalance price (Reserve Rules 6.6 and 6.7)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from apps.core.rules import quarters
from apps.core.rules.quarters import QUARTER
from apps.reserve import parameters
from apps.reserve.models import DELIVERING, Balance, LadderStep, Margin, Stage, Trigger
from apps.reserve.rules import imbalance, series, timeline, units
from apps.reserve.rules.series import overlap
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms

# The figures of a quarter-hour in files: each column's attribute, and the decimals that it carries.
COLUMNS = {
    "sgr_mw": ("sgr_w", 6),
    "sdr_mw": ("sdr_w", 6),
    "sold_mw": ("sold_w", 6),
    "injected_mw": ("injected_w", 6),
    "nrv_mw": ("nrv_w", 6),
    "si_mw": ("si_w", 6),
    "incremental_bids_mw": ("bids_w", 6),
    "to_cover_mw": ("need_w", 6),
    "positive_eur_mwh": ("positive", 2),
    "negative_eur_mwh": ("negative", 2),
}


@dataclass(frozen=True)
class Quarter:
    start: datetime
    sgr_w: int
    sdr_w: int
    sold_w: int
    need_w: int
    bids_w: int | None
    nrv_w: int | None = None
    si_w: int | None = None
    shortage: bool | None = None
    regime: str = imbalance.MARKET
    positive: int | None = None
    negative: int | None = None

    @property
    def injected_w(self) -> int:
        return self.sgr_w + self.sdr_w - self.sold_w


class _Use:
    """What was asked of the reserve in each quarter-hour."""

    def __init__(self, book: Book, start: datetime, end: datetime) -> None:
        count = quarters.count(start, end)
        self.power = {kind: np.zeros(count, dtype=np.int64) for kind in units.KINDS}
        self.sold, self.need = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64)
        self.triggered, self.to_cover = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
        for trigger in book.rows(Trigger, start__lt=end, end__gt=start):
            series.add(self.sold, start, trigger.sold_w, trigger.start)
            series.add(self.need, start, trigger.need_w, trigger.start)
            self.to_cover[overlap(start, count, trigger.start, trigger.end)] |= trigger.need_w.any()
        for own in book.activations:
            if own.notified_at is None or own.notified_at >= end or own.end <= start:
                continue
            if own.reason in timeline.TRIGGERED:
                # A cancelled warm-up was under way until the revision that cancelled it.
                until = own.end if own.state != Stage.CANCELLED else min(own.start, own.added.at)
                self.triggered[overlap(start, count, quarters.floor(own.notified_at), until)] = True
                self.to_cover[overlap(start, count, own.start, own.end)] |= not own.trigger
            if own.state in DELIVERING:
                terms = Terms.named(book, own.contract)
                series.add(
                    self.power[terms.contract.kind], start, terms.requested(own), own.start - terms.ramp
                )


def between(book: Book, start: datetime, end: datetime) -> list[Quarter]:
    first = start - QUARTER  # the indicator looks back
    use = _Use(book, first, end)
    balances = {each.start: each for each in book.rows(Balance, start__gte=first, start__lt=end)}
    margins = {each.start: each for each in book.rows(Margin, start__gte=first, start__lt=end)}
    starts = quarters.between(first, end)
    ladders: dict[datetime, dict[int, int]] = defaultdict(dict)
    for step in book.rows(
        LadderStep, start__in=[starts[at] for at in np.flatnonzero(sum(use.power.values()))]
    ):
        ladders[step.start][step.level_w] = step.cents
    found, was_short = [], None
    for at, moment in enumerate(starts):
        balance, margin = balances.get(moment), margins.get(moment)
        sgr, sdr, sold, need = (int(each[at]) for each in (*use.power.values(), use.sold, use.need))
        own = _positioned(
            Quarter(moment, sgr, sdr, sold, need, margin.bids_w if margin else None), balance, margin
        )
        is_short = imbalance.is_short(own.si_w, own.bids_w)
        shortage, was_short = imbalance.indicator(was_short, is_short), is_short
        regime = imbalance.regime(use.triggered[at], use.to_cover[at], shortage, own.sgr_w + own.sdr_w)
        found.append(_priced(book, replace(own, shortage=shortage, regime=regime), balance, ladders[moment]))
    return found[1:]


def _positioned(own: Quarter, balance: Balance | None, margin: Margin | None) -> Quarter:
    if balance is None or balance.nrv_w is None or balance.si_w is None:
        return own
    balancing = balance.nrv_w - (own.injected_w if balance.reserve is not None else 0)
    if margin and (margin.upward_w, margin.downward_w) != (None, None):
        balancing = (margin.upward_w or 0) - (margin.downward_w or 0)
    found = imbalance.position(balance.si_w + balance.nrv_w, balancing, own.sgr_w + own.sdr_w, own.sold_w)
    return replace(own, nrv_w=found.nrv_w, si_w=found.si_w)


def _priced(book: Book, own: Quarter, balance: Balance | None, ladder: dict[int, int]) -> Quarter:
    if own.regime == imbalance.MARKET:
        return replace(own, positive=balance.positive, negative=balance.negative) if balance else own
    price = None
    if own.regime == imbalance.SHORTAGE:
        tariff = book.parameters.find(parameters.SHORTAGE_PRICE, quarters.day_of(own.start))
        price = None if tariff is None else int(tariff * 100)
    elif own.regime == imbalance.RECALCULATED and own.nrv_w is not None:
        price = imbalance.ladder_price(own.nrv_w, ladder)
    return replace(own, positive=price, negative=price)


def flag_gaps(book: Book, found: list[Quarter]) -> None:
    """Says where less was activated than sold, and why a quarter-hour has no price."""
    if short := [own.start for own in found if own.injected_w < 0]:
        detail = f"Less was activated than the exchanges sold for {quarters.ranges(short)}."
        book.flag("reserve_day_ahead", "sold_not_activated", detail)
    gaps: dict[str, list[datetime]] = defaultdict(list)
    for own in found:
        if own.regime != imbalance.MARKET and own.positive is None:
            cause = {imbalance.SHORTAGE: parameters.SHORTAGE_PRICE.name, imbalance.UNKNOWN: "reserve_margins"}
            gaps[
                "reserve_balance" if own.nrv_w is None else cause.get(own.regime, "reserve_price_ladder")
            ].append(own.start)
    for source, starts in gaps.items():
        book.flag(
            source,
            "no_price",
            f"For want of {source}, there is no imbalance price for {quarters.ranges(starts)}.",
        )
