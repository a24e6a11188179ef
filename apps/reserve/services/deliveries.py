"""Pays an activation, and controls its delivery (Reserve Rules 6.2.3, 6.2.4, 6.3.3 and 6.3.4)."""

from fractions import Fraction
from typing import Any

from apps.core.rules import amounts, calendar, quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.reserve import parameters
from apps.reserve.models import (
    DELIVERING,
    Activation,
    DeliveryControl,
    Item,
    MeterValue,
    Plant,
    Portfolio,
    Reason,
    Stage,
)
from apps.reserve.rules import baseline, control, points, units
from apps.reserve.services import availability
from apps.reserve.services.lines import Sheet
from apps.reserve.services.terms import method


class Settler:
    def __init__(self, sheet: Sheet, own: Activation) -> None:
        self.sheet, self.own, self.terms, self.name = sheet, own, sheet.terms, own.activation
        self.day = quarters.day_of(own.start)
        self.prices = self.terms.prices(self.day)
        self.is_paid = own.reason != Reason.PROVIDER_TEST
        self.pay_section, self.section = (
            ("6.2.3", "6.2.4") if isinstance(self.terms.unit, Plant) else ("6.3.3", "6.3.4")
        )

    def settle(self) -> DeliveryControl | None:
        own, unit = self.own, self.terms.unit
        if self.is_paid:
            self._warm_up()
        if own.state == Stage.NOTIFIED:
            self.sheet.flag(
                "not_verified",
                f"{self.name} was neither confirmed nor cancelled, so only its warm-up is paid.",
            )
        if own.state not in DELIVERING:
            return None
        return DeliveryControl(
            run=self.sheet.run,
            audience=[own.party_id],
            contract=own.contract,
            activation=self.name,
            reason=own.reason,
            end=own.end,
            force_majeure=own.force_majeure,
            **(self._plant(unit) if isinstance(unit, Plant) else self._portfolio(unit)),
        )

    def _warm_up(self) -> None:
        is_hot, prices = self.terms.is_hot(self.own.start), self.prices
        start = "It was a hot start." if is_hot else "It was a cold start."
        detail = f"{start} {prices.basis}".strip()
        self.sheet.lump(
            Item.WARM_UP,
            self.pay_section,
            prices.hot_start if is_hot else prices.cold_start,
            detail,
            self.name,
        )
        if minutes := self.own.prolonged_minutes:
            detail = (
                f"The warm-up was {minutes} minutes longer, at "
                f"{amounts.eur(prices.prolongation)} EUR an hour."
            )
            cents = units.rounded(Fraction(prices.prolongation * minutes, 60))
            self.sheet.lump(Item.PROLONGATION, self.pay_section, cents, detail, self.name)

    def _energy(self, item: Item, energy: int, detail: str, percent: int = 100) -> None:
        section = self.section if percent < 0 else self.pay_section
        self.sheet.priced(
            item, section, energy, self.prices.variable, detail, percent=percent, activation=self.name
        )

    def _penalties(self, energy: int, tolerance_w: int, late: bool) -> None:
        percent, hours = (
            self.sheet.setting(each, self.day) for each in (parameters.DEVIATION, parameters.LATE_HOURS)
        )
        detail = f"Energy beyond a tolerance of {units.mw(tolerance_w)} MW costs {percent}% of its price."
        self._energy(Item.DEVIATION, energy, detail, -percent)
        contract = self.terms.contract
        detail = f"The power was not reached in time, which costs {hours} hours of reservation pay."
        self.sheet.priced(
            Item.LATE,
            self.section,
            late * contract.w * 4 * hours,
            contract.reservation_cents,
            detail,
            percent=-100,
            activation=self.name,
        )

    def _plant(self, unit: Plant) -> dict[str, Any]:
        terms, own = self.terms, self.own
        start, required = own.start - terms.ramp, terms.requested(own)
        injected = availability.metered(terms, unit.unit, start, own.end)
        tolerance_w, found = terms.tolerance_w(unit, own), terms.plant_control(unit, own, injected)
        if self.is_paid:
            self._energy(
                Item.ENERGY, found.required, "The energy that was due is paid, from the start of the ramp-up."
            )
            self._energy(
                Item.RAMP,
                found.short_in_ramp,
                "Energy that the ramp-up lacked beyond its tolerance is not paid.",
                -100,
            )
        self._penalties(found.off_in_delivery, tolerance_w, found.failed_start)
        if own.notified_at and own.notified_at < start:
            early = terms.book.metered(unit.unit, quarters.floor(own.notified_at), start)
            if (over := early.values * 100 > unit.residual_percent * unit.pmax_w + 100 * tolerance_w).any():
                self.sheet.flag(
                    "residual_injection",
                    f"The plant injected more than it may in a warm-up, for {early.name(over)}.",
                )
        penalised = found.failed_start or found.off_in_delivery > 0
        return {
            "start": start,
            "required_w": required,
            "delivered_w": injected,
            "penalised": penalised,
            "late": found.failed_start,
        }

    def _portfolio(self, unit: Portfolio) -> dict[str, Any]:
        terms, own, basis = self.terms, self.own, list[str]()
        if not (members := terms.book.points(unit.unit)):
            raise PortalError(f"{unit.unit} has no delivery points.")
        percent = Fraction(self.sheet.setting(parameters.SDR_TOLERANCE, self.day))
        found = control.portfolio(
            unit.mode,
            terms.contract.w,
            members,
            baselines=[self._baseline(unit, point, basis) for point in members],
            offtakes=[availability.metered(terms, point.name, own.start, own.end) for point in members],
            percent=percent,
        )
        if self.is_paid:
            self._energy(
                Item.ENERGY, int(found.shed_w.sum()), "The energy that was shed below the baseline is paid."
            )
        self._penalties(found.short, found.tolerance_w, found.late and self.is_paid)
        return {
            "start": own.start,
            "required_w": found.required_w,
            "delivered_w": found.shed_w,
            "baseline_w": found.baseline_w,
            "basis": basis,
            "penalised": found.short > 0,
            "late": found.late,
        }

    def _baseline(self, unit: Portfolio, point: points.Point, basis: list[str]) -> Ints:
        book, own = self.terms.book, self.own
        if point.kind == points.TRANSMISSION:
            (nominated,) = book.series(MeterValue, own.start, own.end, "nominated_w", meter=point.name)
            if not nominated.known.all():
                raise PortalError(
                    f"The baseline of {point.name} needs its nominated_mw for {nominated.gaps}."
                )
            basis.append(f"The baseline of {point.name} is its nomination of the day before.")
            return nominated.values
        first = quarters.midnight(self.day - calendar.DAY * (baseline.DAYS_SEARCHED + 2))
        found = baseline.x_of_y(
            point.name,
            book.metered(point.name, first, own.end),
            method(book, unit, self.terms.contract, self.day),
            notified=own.notified_at or own.start,
            start=own.start,
            count=quarters.count(own.start, own.end),
            unusual=book.unusual_days(unit.unit),
        )
        days = ", ".join(map(str, found.days))
        basis.append(
            f"The baseline of {point.name} is the mean of {days}, adjusted by "
            f"{units.mw(found.adjustment_w)} MW."
        )
        return found.values_w
