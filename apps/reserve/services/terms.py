"""A contract as it is carried out: its unit, its times, its limits and its prices."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property

import numpy as np

from apps.core.rules import quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.core.services.parameters import Parameter
from apps.reserve import parameters
from apps.reserve.models import DELIVERING, Activation, Contract, Plant, Portfolio, Reason, Stage
from apps.reserve.rules import baseline, control, fuel, timeline, units
from apps.reserve.rules.series import overlap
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


def costs_of(unit: Plant | Portfolio | None) -> fuel.Costs | None:
    if not (isinstance(unit, Plant) and unit.fuel):
        return None
    return fuel.Costs(
        fuel=unit.fuel,
        gj_per_mwh=Fraction(unit.mj_per_mwh, 1000),
        cold_fixed=Fraction(unit.cold_fixed_cents, 100),
        hot_fixed=Fraction(unit.hot_fixed_cents, 100),
        cold_gj=Fraction(unit.cold_mj, 1000),
        hot_gj=Fraction(unit.hot_mj, 1000),
        prolongation_gj_per_hour=Fraction(unit.prolongation_mj, 1000),
        other_external=Fraction(unit.other_external_cents, 100),
    )


@dataclass
class Terms:
    book: Book
    contract: Contract
    _failed: dict[int, bool | None] = field(default_factory=dict, init=False, repr=False)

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

    def counted(self, winter: int | None = None) -> list[Delivery]:
        """Those that the operator asked for, in one winter or in all."""
        asked = [each for each in self.deliveries() if each.reason != Reason.PROVIDER_TEST]
        return [each for each in asked if winter in (None, each.winter)]

    def is_hot(self, start: datetime) -> bool:
        """A portfolio has one kind of start (6.3.3), which is paid as a cold one."""
        if not isinstance(self.unit, Plant):
            return False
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

    @property
    def costs(self) -> fuel.Costs | None:
        """None where the contract's own prices are paid, and not the formulas of 6.2.3."""
        return None if self.contract.fixed_prices else costs_of(self.unit)

    @property
    def stated_prices(self) -> fuel.Prices:
        own = self.contract
        return fuel.Prices(
            own.cold_start_cents, own.hot_start_cents, own.prolongation_cents, own.variable_cents
        )

    def prices(self, day: date, quote: Callable[..., fuel.Quote] = fuel.daily) -> fuel.Prices:
        if (costs := self.costs) is None:
            return self.stated_prices
        setting = self.book.fuel_settings(day)
        return fuel.prices(costs, quote(costs.fuel, day, self.book.index, setting), setting)

    def coordinated_w(self, start: datetime, end: datetime) -> Ints:
        power = np.zeros(quarters.count(start, end), dtype=np.int64)
        for outage in self.book.outages:
            if outage.contract == self.contract.contract:
                power[overlap(start, len(power), outage.start, outage.end)] = outage.w
        return power

    def callable_w(self, start: datetime, end: datetime) -> Ints:
        """The most that can be asked for. Until a plant is nominated, it is taken to be available."""
        contract = self.contract
        power = contract.w - self.coordinated_w(start, end)
        if isinstance(self.unit, Plant):
            nominated = self.book.nominated(contract.unit, start, end)
            power = np.where(nominated.known, np.minimum(nominated.values, power), power)
        return power if contract.proven_w is None else np.minimum(power, contract.proven_w)

    def plant_control(self, unit: Plant, own: Activation, injected_w: Ints) -> control.PlantControl:
        """`injected_w` runs from the start of the ramp."""
        ramp, due = self.ramp // quarters.QUARTER, (self.swing_quarters, self.least_w)
        return control.plant(self.requested(own), injected_w, ramp, self.tolerance_w(unit, own), due)

    def tolerance_w(self, unit: Plant, own: Activation) -> int:
        get, day = self.book.parameters.get, quarters.day_of(own.start)
        least_w = get(parameters.SGR_TOLERANCE_MW, day) * units.MW
        return int(max(least_w, get(parameters.SGR_TOLERANCE, day) * unit.pmax_w / 100))

    def has_failed_to_start(self, before: datetime) -> bool:
        """Whether a plant failed the last start that its meter values show (6.2.4)."""
        if not isinstance(self.unit, Plant):
            return False
        for own in reversed(self.activations):
            if own.state not in DELIVERING or own.end > before:
                continue
            if own.id not in self._failed:
                injected = self.book.metered(self.unit.unit, own.start - self.ramp, own.end)
                found = self.plant_control(self.unit, own, injected.values) if injected.known.all() else None
                self._failed[own.id] = found.failed_start if found else None
            if (failed := self._failed[own.id]) is not None:
                return failed
        return False

    def set_points(self, activation: Activation) -> Ints:
        values = np.full(
            quarters.count(activation.start, activation.end), activation.set_point_w, dtype=np.int64
        )
        for change in self.book.set_points:
            if change.activation == activation.activation:
                values[max(quarters.count(activation.start, change.start), 0) :] = change.w
        return values

    def requested(self, activation: Activation) -> Ints:
        """The power asked for, from the start of the ramp. For a portfolio, that is Rref."""
        return np.concatenate([self.rising_w, self.following(self.set_points(activation).tolist())])

    @property
    def rising_w(self) -> Ints:
        return timeline.ramp(self.least_w, self.ramp // quarters.QUARTER)

    def following(self, set_points_w: list[int]) -> Ints:
        if isinstance(self.unit, Plant):
            return timeline.follow(set_points_w, self.least_w, self.unit.pmax_w, self.unit.swing_minutes)
        return np.array(set_points_w, dtype=np.int64)


def _or(value: int | None, otherwise: int) -> int:
    return otherwise if value is None else value
