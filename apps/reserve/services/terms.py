"""A contract as it is carried out: its unit, its times, its limits and its prices."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property

import numpy as np

from apps.core.rules import quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.core.services.parameters import Parameter
from apps.reserve import parameters
from apps.reserve.models import DELIVERING, Activation, Contract, Plant, Portfolio, SetPoint, Stage
from apps.reserve.rules import baseline, fuel, timeline
from apps.reserve.rules.timeline import HOUR, MINUTE, Delivery
from apps.reserve.services.book import Book


def method(book: Book, unit: Portfolio, contract: Contract | None, day: date) -> baseline.Method:
    get = book.parameters.get
    y = (contract and contract.baseline_y) or get(parameters.BASELINE_Y, day)
    return baseline.Method(
        x=min(y, (contract and contract.baseline_x) or get(parameters.BASELINE_X, day)),
        y=y,
        longest=4 * get(parameters.SDR_LONGEST[unit.variant], day),
        adjusted_over=4 * get(parameters.ADJUSTMENT, day),
        third_category=unit.third_category,
    )


@dataclass
class Terms:
    book: Book
    contract: Contract

    @classmethod
    def named(cls, book: Book, name: str) -> "Terms":
        if name not in book.contracts:
            raise PortalError(f"There is no contract {name}.")
        return cls(book, book.contracts[name])

    @cached_property
    def unit(self) -> Plant | Portfolio:
        if self.contract.unit not in self.book.units:
            raise PortalError(f"{self.contract.contract} names no plant or portfolio. Add it to its terms.")
        return self.book.units[self.contract.unit]

    @cached_property
    def activations(self) -> list[Activation]:
        return [each for each in self.book.activations if each.contract == self.contract.contract]

    @property
    def ramp(self) -> timedelta:
        return MINUTE * self.unit.ramp_minutes

    @property
    def swing_quarters(self) -> int:
        return -(-self.unit.swing_minutes // 15) if isinstance(self.unit, Plant) else 0

    @property
    def least_w(self) -> int:
        return min(self.unit.pmin_w, self.contract.w) if isinstance(self.unit, Plant) else self.contract.w

    def deliveries(self, but: str = "") -> list[Delivery]:
        """Those that count towards the limits: done, under way or planned."""
        idle = (Stage.CANCELLED, Stage.REQUESTED)
        return [
            each.delivery for each in self.activations if each.state not in idle and each.activation != but
        ]

    def is_hot(self, start: datetime) -> bool:
        if not isinstance(self.unit, Plant):
            lead = MINUTE * self.unit.warm_up_minutes
        else:
            lead = MINUTE * _or(self.unit.hot_warm_up_minutes, self.unit.warm_up_minutes)
        cooling = HOUR * self.book.parameters.get(parameters.COOLING, quarters.day_of(start))
        done = [each.delivery for each in self.activations if each.state in DELIVERING]
        return timeline.is_hot(start, done, cooling, lead + self.ramp)

    def notify_by(self, start: datetime) -> datetime:
        minutes = self.unit.warm_up_minutes
        if isinstance(self.unit, Plant) and self.is_hot(start):
            minutes = _or(self.unit.hot_warm_up_minutes, minutes)
        return start - self.ramp - MINUTE * minutes

    def limits(self, day: date) -> timeline.Limits:
        contract, unit, get = self.contract, self.unit, self.book.parameters.get
        variant = unit.variant if isinstance(unit, Portfolio) else ""

        def hours(hundredths: int | None, default: Parameter[int] | None) -> timedelta | None:
            if hundredths is not None:
                return HOUR * hundredths / 100
            return HOUR * get(default, day) if variant and default else None

        count = get(parameters.SDR_COUNT[variant], day) if variant else None
        down = MINUTE * unit.down_minutes if isinstance(unit, Plant) else timedelta(0)
        return timeline.Limits(
            shortest=MINUTE * get(parameters.SHORTEST, day),
            longest=hours(contract.max_delivery_hours, parameters.SDR_LONGEST.get(variant)),
            rest=max(
                hours(contract.min_rest_hours, parameters.SDR_REST.get(variant)) or down, down, self.ramp
            ),
            count=count if contract.max_activations is None else contract.max_activations,
            counted_by_winter=bool(variant),
            winter_time=hours(contract.max_winter_hours, parameters.SDR_WINTER),
            contract_time=hours(contract.max_contract_hours, None),
            window_time=hours(contract.max_window_hours, parameters.SDR_WINDOW),
            window=timedelta(days=get(parameters.WINDOW_DAYS, day)),
            tests=get(parameters.SDR_TESTS if variant else parameters.SGR_TESTS, day),
        )

    def breaches(self, new: Delivery, but: str = "") -> list[str]:
        last = Delivery(new.end - quarters.QUARTER, new.end)
        if not (self.contract.covers(new.winter) and last.winter == new.winter):
            return [f"{self.contract.contract} covers only its winters, from November to March."]
        return timeline.breaches(new, self.deliveries(but), self.limits(quarters.day_of(new.start)))

    def prices(self, day: date) -> fuel.Prices:
        contract, unit = self.contract, self.unit
        if not (isinstance(unit, Plant) and unit.fuel):
            return fuel.Prices(
                contract.cold_start_cents,
                contract.hot_start_cents,
                contract.prolongation_cents,
                contract.variable_cents,
            )
        costs = fuel.Costs(
            unit.fuel,
            Fraction(unit.mj_per_mwh, 1000),
            Fraction(unit.cold_fixed_cents, 100),
            Fraction(unit.hot_fixed_cents, 100),
            Fraction(unit.cold_mj, 1000),
            Fraction(unit.hot_mj, 1000),
            Fraction(unit.prolongation_mj, 1000),
            Fraction(unit.other_external_cents, 100),
        )
        return fuel.prices(
            costs,
            day,
            self.book.index,
            lambda name: Fraction(self.book.parameters.get(parameters.FUEL[name], day)),
        )

    def set_points(self, activation: Activation) -> Ints:
        values = np.full(
            quarters.count(activation.start, activation.end), activation.set_point_w, dtype=np.int64
        )
        for change in self.book.rows(SetPoint, "start", activation=activation.activation):
            values[max(quarters.count(activation.start, change.start), 0) :] = change.w
        return values

    def requested(self, activation: Activation) -> Ints:
        """The power asked for, from the start of the ramp. For a portfolio, that is Rref."""
        rising = timeline.ramp(self.least_w, self.ramp // quarters.QUARTER)
        held = self.set_points(activation)
        if isinstance(self.unit, Plant):
            held = timeline.follow(held.tolist(), self.least_w, self.unit.pmax_w, self.unit.swing_minutes)
        return np.concatenate([rising, held])


def _or(value: int | None, otherwise: int) -> int:
    return otherwise if value is None else value
