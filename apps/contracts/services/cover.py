"""Sets a perimeter's guarantee against the amount required (Balance Manual 6.5)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from apps.contracts import parameters
from apps.contracts.models import Perimeter
from apps.contracts.rules import guarantees, ledger
from apps.contracts.rules.guarantees import State, Tariff
from apps.contracts.services import ledgers, settled
from apps.contracts.services.market import Market
from apps.core.rules import calendar
from apps.core.services.parameters import Parameters

SETTLED, ESTIMATED, UNKNOWN = "settled", "estimated", "unknown"
# In the order in which they need attention.
STATES = {
    State.MISSING.value: _("missing"),
    State.REVIEW.value: _("to be adapted"),
    State.OK.value: _("in order"),
    State.EXEMPT.value: _("exempt"),
}


@dataclass(frozen=True)
class Cover:
    perimeter: Perimeter
    tariff: Tariff
    percent: Decimal
    volume_wh: int
    basis: str
    exemption: str | None  # the section that grants it
    has_ended: bool
    entries: list[ledger.Entry]
    deposited_cents: int
    exposure: settled.Exposure = settled.Exposure()  # noqa: RUF009 - frozen

    @property
    def uncovered_cents(self) -> int:
        """What the coordinator would lose if the party stopped paying today."""
        return max(self.exposure.unpaid_cents + self.exposure.running_cents - self.deposited_cents, 0)

    @property
    def by_volume_cents(self) -> int:
        return self.tariff.by_volume(self.volume_wh)

    @property
    def required_cents(self) -> int:
        return 0 if self.state == State.EXEMPT else self.tariff.required(self.volume_wh)

    @property
    def state(self) -> State:
        if self.exemption or self.has_ended:
            return State.EXEMPT
        return guarantees.state(self.tariff.required(self.volume_wh), self.deposited_cents, self.percent)

    @property
    def label(self) -> object:
        return STATES[self.state]

    @property
    def lessened(self) -> ledger.Entry | None:
        return None if self.has_ended else ledger.lessened(self.entries)


def tariff(values: Parameters, year: int) -> Tariff:
    """The year's first index, or else the last before it. Without any, the base rate is not indexed."""
    first = date(year, 1, 1)
    base = values.get(parameters.BASE_INDEX, first)
    own = [day for day in values.changes(parameters.STATEC_INDEX) if day.year == year]
    index = values.find(parameters.STATEC_INDEX, min(own, default=first))
    return Tariff(
        values.get(parameters.BASE_RATE, first),
        base,
        index or base,
        values.get(parameters.GUARANTEE_FLOOR, first),
    )


class Assessor:
    """One day's view of the guarantees, at a revision or as they stand."""

    def __init__(
        self, day: date, revision: int | None = None, volumes: Mapping[str, Mapping[date, int]] | None = None
    ) -> None:
        self.day, self.revision, self.market = day, revision, Market(revision)
        self.parameters = Parameters(revision)
        self.tariff = tariff(self.parameters, day.year)
        self.volumes = settled.volumes(day.year - 1) if volumes is None else volumes
        self.ledgers = ledgers.read(revision)

    @cached_property
    def lacks_index(self) -> bool:
        return all(day.year != self.day.year for day in self.parameters.changes(parameters.STATEC_INDEX))

    def cover(self, perimeter: Perimeter, day: date | None = None) -> Cover:
        day = day or self.day
        months = self.volumes.get(perimeter.eic, {})
        volume, basis = (
            guarantees.settled_volume(months, self.day.year - 1, perimeter.start, perimeter.end),
            SETTLED,
        )
        if volume is None:
            volume, basis = (
                perimeter.estimated_wh or 0,
                UNKNOWN if perimeter.estimated_wh is None else ESTIMATED,
            )
        return Cover(
            perimeter=perimeter,
            tariff=self.tariff,
            percent=self.parameters.get(parameters.REVIEW_PERCENT, day),
            volume_wh=volume,
            basis=basis,
            exemption=self.market.exempt_from_guarantee(perimeter, max(day, perimeter.start)),
            has_ended=perimeter.has_ended(day),
            entries=self.ledgers[perimeter.eic],
            deposited_cents=ledger.balance(self.ledgers[perimeter.eic], day),
        )

    def answer_by(self, since: date) -> date:
        """The last day for a new letter, after a call or a review."""
        return calendar.add_working_days(since, self.parameters.get(parameters.REPLENISH_DAYS, since))


def with_exposure(perimeters: Iterable[Perimeter], at: datetime) -> list[Cover]:
    """Today's covers, each with what its perimeter owes."""
    assessor, owed = Assessor(calendar.local(at).date()), settled.exposures(at)
    return [
        replace(assessor.cover(each), exposure=owed.get(each.eic, settled.Exposure())) for each in perimeters
    ]
