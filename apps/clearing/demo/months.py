"""The messages of one month of the invented market."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property
from typing import Any

import numpy as np

from apps.clearing import files
from apps.clearing.demo.register import (
    CLEARING,
    GRT,
    NETWORKS,
    PRIMARY,
    SITES,
    SUPPLIERS,
    File,
    Register,
    Site,
)
from apps.clearing.rules import money
from apps.core.rules import calendar
from apps.core.rules.amounts import PERCENT_PLACES, Ints, round_half_away
from apps.core.rules.gasdays import GasMonth
from apps.core.services.demo import LABEL
from apps.exchange.services.messages import MessageKind
from apps.metering.files import messages
from apps.metering.rules.points import FACTOR_PLACES
from apps.quantity_splits import files as forms
from apps.quantity_splits.rules.trades import Side

PCS = 11.3
# Seller, buyer, the firm volume as a share of an average day, and the percentage of modulation.
TRADES = (("GRES", "CALCAIRE", 0.04, 60), ("MINETTE", "CALCAIRE", 0.02, 40), ("MINETTE", "QUARTZ", 0.03, 80))


@dataclass(frozen=True)
class Month:
    """Each message is sent before its deadline for `stage`, and by `latest` at the latest."""

    register: Register
    month: GasMonth
    latest: datetime
    stage: int = 1

    def _random(self, purpose: int) -> np.random.Generator:
        return self.register.random(purpose, self.month.first.toordinal())

    def _write(
        self,
        kind: MessageKind,
        day: int,
        rows: Iterable[Sequence[Any]],
        offset: int | None = None,
        /,
        **header: Any,
    ) -> File:
        sent_in = self.month.plus(self.stage if offset is None else offset).first
        at = min(calendar.instant(calendar.working_day(sent_in, day), time(10, 30)), self.latest)
        usual = {"sender": GRT, "receiver": CLEARING, "month": self.month.first, "status": "PV"}
        return kind.layout.write(usual | header, rows, at=at)

    def _hours(self, *columns: Ints) -> Iterator[tuple[Any, ...]]:
        values = zip(*(column.tolist() for column in columns), strict=True)
        return ((*hour, *own) for hour, own in zip(self.month.hours, values, strict=True))

    @staticmethod
    def _measured(wh: Ints) -> tuple[Ints, Ints, Ints]:
        return round_half_away(wh / PCS), np.full(len(wh), round(PCS * 10**FACTOR_PLACES)), wh

    def before_the_month(self, *, disagreeing: bool = False) -> Iterator[File]:
        """With `disagreeing`, one pair's forms differ, and one form lacks its counterpart."""
        rows = [
            (each, f"{each.title()} Énergie {LABEL}", "1" if each in PRIMARY else "2") for each in SUPPLIERS
        ]
        yield self._write(forms.SUPPLIER_LIST, 2, rows, -1)
        weekday = np.array([1 if calendar.is_working_day(day) else 0.8 for day in self.month.days])
        for number, (seller, buyer, share, percent) in enumerate(TRADES):
            daily = round_half_away(weekday * self.register.mean_wh * 24 * share / 1000) * 1000
            for side, sender, counterpart in ((Side.SOLD, seller, buyer), (Side.BOUGHT, buyer, seller)):
                if disagreeing and side is Side.BOUGHT and number == 0:
                    daily, percent = daily + (np.arange(len(daily)) // 5 == 2) * 250_000, percent - 10
                if not (disagreeing and side is Side.BOUGHT and number == 2):
                    header = {
                        "sender": sender,
                        "counterpart": counterpart,
                        "percent": percent * 10**PERCENT_PLACES,
                    }
                    yield self._write(
                        forms.FORMS[side], 3, zip(self.month.days, daily, strict=True), -1, **header
                    )

    @cached_property
    def _sites(self) -> dict[Site, Ints]:
        draw, hours = self._random(10), self.month.ordinary_hours
        working = self.month.by_hour(np.array([calendar.is_working_day(day) for day in self.month.days]))
        shifts = 0.6 + 0.7 * (working & (hours < 16))
        return {
            site: round_half_away(
                self.register.mean_wh
                * site.share
                * draw.normal(1, 0.04, len(hours))
                * (-1 if "injection" in site.kind else shifts)
            )
            for site in SITES
        }

    @cached_property
    def _transfer(self) -> Ints:
        return round_half_away(self.register.profiled_wh(self.month, "NORD") * 0.1)

    @cached_property
    def network_loads(self) -> dict[str, Ints]:
        """After M+1, one network's meter turns out to have read too low for three days."""
        draw, loads = self._random(11), {}
        for network in NETWORKS:
            profiled = self.register.profiled_wh(self.month, network)
            metered = sum(wh for site, wh in self._sites.items() if site.network == network)
            loads[network] = round_half_away(profiled * draw.normal(1, 0.02, len(profiled))) + metered
        loads["CENTRE"] += self._transfer
        loads["NORD"] -= self._transfer
        if self.stage > 1:
            loads["SUD"][240:312] += loads["SUD"][240:312] // 25
        return loads

    def measurements(self) -> Iterator[File]:
        for network, wh in self.network_loads.items():
            yield self._write(messages.NETWORK_CURVE, 4, self._hours(*self._measured(wh)), network=network)
        ends = {"sender": "CENTRE", "network": "CENTRE", "source": "CENTRE", "target": "NORD"}
        transfer = self._hours(*self._measured(self._transfer))
        yield self._write(messages.CONNECTOR_CURVE, 9, transfer, connector="C1", **ends)
        for site, wh in self._sites.items():
            own = {"sender": site.network, "network": site.network, "idpc": site.idpc}
            if "injection" in site.kind:
                injector = "IM" if site.supplier else "IR"
                yield self._write(messages.INJECTION_CURVE, 10, self._hours(-wh), injector=injector, **own)
            elif self.stage == 1:
                period = {
                    "first": self.month.hours[0],
                    "last": self.month.hours[-1],
                    "read_on": self.month.end,
                }
                meter = {
                    "first_index": 0,
                    "last_index": int(wh.sum() / PCS),
                    "first_unit": "2",
                    "last_unit": "2",
                }
                rows = self._hours(*self._measured(wh))
                yield self._write(
                    messages.POINT_CURVE, 8, rows, receiver=site.supplier, **own, **period, **meter
                )

    def forecasts(self, allocations: Mapping[str, Ints] | None = None) -> dict[str, Ints]:
        """Nominations that miss the allocations, or else even shares of the load, by a few percent."""
        draw, total = self._random(12), np.sum(list(self.network_loads.values()), axis=0)
        weather = draw.normal(0, 0.02, len(self.month.days))
        nominated = {}
        for supplier in PRIMARY:
            target = allocations[supplier] if allocations else total / len(PRIMARY)
            miss = self.month.by_hour(weather + draw.normal(0, 0.015, len(weather))) + draw.normal(
                0, 0.025, len(total)
            )
            nominated[supplier] = round_half_away(target * (1 + miss) / 1000) * 1000
        return nominated

    def balance(self, nominated: Mapping[str, Ints]) -> Iterator[File]:
        """The nominations, and the zone's imbalances as a GRT would price them."""
        month = self.month
        for supplier, wh in nominated.items():
            litres, pcs, _ = self._measured(wh)
            yield self._write(files.NOMINATIONS, 5, self._hours(wh, litres, pcs), supplier=supplier)
        total = np.sum(list(self.network_loads.values()), axis=0)
        zone = money.imbalances(month, np.sum(list(nominated.values()), axis=0), total)

        def cents(imbalance: Ints, tolerance: float, eur_per_mwh: float) -> Ints:
            return round_half_away(
                np.maximum(abs(imbalance) - self.register.mean_wh * tolerance, 0) * eur_per_mwh / 1e4
            )

        ci_cents = np.full(len(total), None)
        ci_cents[month.starts + month.lengths - 1] = month.by_day(cents(zone.ci, 0.35, 4))
        rows = self._hours(zone.hi, zone.ci, cents(zone.hi, 0.06, 25), ci_cents)
        yield self._write(files.HOURLY_IMBALANCE, 5, rows, status="2")
        price = round_half_away(3400 + self._random(13).normal(0, 60, len(month.days)).cumsum()) * 10**4
        days = zip(
            month.days,
            zone.di,
            price,
            money.adjustment(price, zone.di),
            cents(zone.di, 0.45, 12),
            strict=True,
        )
        yield self._write(files.DAILY_IMBALANCE, 5, days, status="2")
