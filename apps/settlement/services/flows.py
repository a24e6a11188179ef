"""The physical side of a month: the aggregation matrix, and what is left in each network (6.6, 8.2)."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from apps.contracts.models import Attachment
from apps.contracts.rules.perimeters import Kind
from apps.core.models import Revision
from apps.core.rules import calendar, quarters
from apps.core.rules.amounts import Ints
from apps.core.services.parameters import Parameters
from apps.settlement.models import Account, Aggregate, BorderLine, BorderPower, Inflow, MeterCurve, Origin
from apps.settlement.parameters import AGGREGATES_DAY
from apps.settlement.rules import balances, series
from apps.settlement.services import meters
from apps.settlement.services.month import Month


@dataclass(frozen=True)
class Measured:
    values: Ints
    revisions: list[int]


def aggregates_deadline(month: date, parameters: Parameters) -> date:
    """The last day for a month's aggregates (8.2.1)."""
    return calendar.working_day(calendar.add_months(month, 1), parameters.get(AGGREGATES_DAY, month))


def in_use(month: Month, network: str) -> np.ndarray:
    """The quarter-hours in which a network has a differential perimeter."""
    chosen = np.zeros(len(series.zeros(month.first)), dtype=bool)
    for each in month.market.during(month.first, month.end):
        if (each.kind, each.network) == (Kind.DIFFERENTIAL, network):
            chosen |= month.days(each.start, each.end)
    return chosen


def border(month: Month) -> Measured:
    stored = {(each.code, each.side): each for each in month.rows(BorderPower)}
    lines = []
    for line in BorderLine.objects.at(month.revision).order_by("code"):
        in_service = month.days(line.start, line.end)
        lu, de = (
            np.where(in_service, month.values(stored.get((line.code, side))), 0) for side in ("lu", "de")
        )
        if (missing := (lu == series.MISSING) | (de == series.MISSING)).any():
            month.gaps.append(
                f"The measurements of the border line {line.code} are missing for {month.named(missing)}."
            )
        month.sources.add(line.added_id)
        lines.append(balances.Line(line.length_lu, line.length_de, series.or_zero(lu), series.or_zero(de)))
    if not lines:
        month.gaps.append("There is no border line. Load power_border_lines and power_border.")
        return Measured(series.zeros(month.first), [])
    return Measured(balances.border_power(lines), [r for each in stored.values() for r in each.revisions])


def inflow(month: Month, code: str) -> Measured:
    """The transmission network's is the border's."""
    if not month.market.networks[code].upstream:
        return border(month)
    row = next(iter(month.rows(Inflow, network=code)), None)
    if (missing := (month.values(row) == series.MISSING) & in_use(month, code)).any():
        month.gaps.append(f"The exchange of the network {code} is missing for {month.named(missing)}.")
    return Measured(series.or_zero(month.values(row)), row.revisions if row else [])


def has_meter_values(month: Month, network: str) -> bool:
    points = Attachment.objects.at(month.revision).during(month.first, month.end).filter(network=network)
    return (
        MeterCurve.objects.at(month.revision)
        .filter(month=month.first, location__in=points.values("location"))
        .exists()
    )


def aggregate(month: Month) -> None:
    """Enters every cell of the matrix in its perimeter's account (8.2.14)."""
    rows = month.rows(Aggregate, "network", "perimeter", "metering", "direction")
    for row in rows:
        check_aggregate(month, row)
        values = series.or_zero(row.values)
        month.enter(
            row.perimeter, row.direction, Origin.AGGREGATE, row.network, values, row.revisions, row.metering
        )
    _flag_late(month, rows)
    # Losses are calculated, not metered (5.2.14): an operator may send those, and leave us the rest.
    sending = {row.network for row in rows if month.market.perimeters[row.perimeter].kind != Kind.LOSSES}
    silent = [code for code in month.market.networks if code not in sending]
    summed = meters.sums(month, silent, {(row.network, row.perimeter) for row in rows})
    for cell, total in summed.items():
        month.sources |= total.revisions
        month.enter(
            cell.perimeter,
            cell.direction,
            Origin.METERS,
            cell.network,
            total.values,
            total.revisions,
            cell.metering,
        )
    for network, eic in sorted(
        {(cell.network, cell.perimeter) for cell, total in summed.items() if total.estimated}
    ):
        detail = f"Some of its meter values in {network} are marked as estimates."
        month.flag(eic, "estimated_values", detail, month.holders(eic))
    for code in silent:
        operator = month.market.networks[code].operator_id
        if served := {cell.perimeter for cell in summed if cell.network == code}:
            detail = (
                f"{code} sent no aggregates, so its meter values were summed by attachment "
                "(Balance Manual 8.2.2)."
            )
            month.flag(code, "summed_from_meters", detail, [operator, *month.holders(*served)])
        elif in_use(month, code).any():
            detail = (
                f"{code} has no aggregates of customers, so all of them fall to its differential "
                "perimeter (Balance Manual 6.7.1.3)."
            )
            month.flag(code, "no_aggregates", detail, [operator])


def check_aggregate(month: Month, row: Aggregate) -> None:
    """A curve may begin or end with a day of the month, as customers come and go. It may not have holes."""
    perimeter = month.market.perimeters[row.perimeter]
    name = f"{row.network}/{row.perimeter}/{row.metering}/{row.direction}"
    if (holes := series.holes(month.first, row.values)).any():
        month.gaps.append(f"The aggregate {name} is missing for {month.named(holes)}.")
    elif (absent := (row.values == series.MISSING) & month.days(perimeter.start, perimeter.end)).any():
        detail = (
            f"The aggregate {name} has no values for {month.named(absent)}, and counts as zero there "
            "(Balance Manual 6.7.1.3)."
        )
        month.flag(
            row.perimeter,
            "partial_aggregate",
            detail,
            [perimeter.party_id, month.market.networks[row.network].operator_id],
        )


def _flag_late(month: Month, rows: list[Aggregate]) -> None:
    """Only what an operator sent itself: history that staff bring in has no time of receipt."""
    deadline = aggregates_deadline(month.first, month.parameters)
    for code, network in month.market.networks.items():
        sent = Revision.objects.filter(
            id__in=[r for row in rows if row.network == code for r in row.revisions],
            party=network.operator_id,
        )
        if (last := sent.order_by("-at").first()) and quarters.day_of(last.at) > deadline:
            detail = (
                f"Aggregates came on {quarters.day_of(last.at)}, after the deadline of {deadline} "
                "(Balance Manual 8.2.1)."
            )
            month.flag(code, "late_aggregates", detail, [network.operator_id])


def differentiate(month: Month, inflows: dict[str, Measured]) -> None:
    """What enters a network, and is neither aggregated nor passed on, is its differential's (6.6.5.2)."""
    cells = [each for each in month.entries if each.origin in (Origin.AGGREGATE, Origin.METERS)]
    for code in month.market.networks:
        terms = [(Origin.INFLOW, code, inflows[code].values, inflows[code].revisions)]
        for origin, account, sign in (
            (Origin.INJECTED, Account.INJECTION, 1),
            (Origin.CONSUMED, Account.CONSUMPTION, -1),
        ):
            if column := [each for each in cells if (each.source, each.account) == (code, account)]:
                total = np.sum([each.values for each in column], axis=0)
                terms.append((origin, code, sign * total, [r for each in column for r in each.revisions]))
        for below in (each.code for each in month.market.networks.values() if each.upstream == code):
            terms.append((Origin.PASSED_ON, below, -inflows[below].values, inflows[below].revisions))
        left = np.sum([values for _, _, values, _ in terms], axis=0)
        if (orphaned := (left != 0) & ~in_use(month, code)).any():
            month.gaps.append(
                f"The network {code} has no differential perimeter for {month.named(orphaned)} "
                "(Balance Manual 6.6.5)."
            )
        for each in month.market.during(month.first, month.end):
            if (each.kind, each.network) == (Kind.DIFFERENTIAL, code):
                active = month.days(each.start, each.end)
                for origin, source, values, revisions in terms:
                    month.enter(each.eic, Account.CONSUMPTION, origin, source, values * active, revisions)
