"""Pays a month's reservation, and controls availability (Reserve Rules 5.2.4, 5.2.5 and 5.3.5)."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from apps.core.rules import amounts, quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.reserve import parameters
from apps.reserve.models import DeliveryControl, Item, Nomination, Reason
from apps.reserve.rules import control, units
from apps.reserve.rules.series import Series, overlap
from apps.reserve.services.lines import Sheet
from apps.reserve.services.terms import Terms


def plant(sheet: Sheet, start: datetime, end: datetime, winter: Sequence[DeliveryControl]) -> Ints:
    """`winter` has the controls so far. A failed start holds until a start succeeds (6.2.4)."""
    terms, contract = sheet.terms, sheet.terms.contract
    columns = "pmax_w", "programme_w", "price_cents"
    pmax, programme, price = terms.book.series(Nomination, start, end, *columns, unit=contract.unit)
    if not pmax.known.all():
        sheet.flag(
            "not_nominated", f"Nothing is nominated for {pmax.gaps}, so the plant counts as unavailable then."
        )
    proven = contract.w if contract.proven_w is None else min(contract.proven_w, contract.w)
    coordinated = terms.coordinated_w(start, end)
    available = np.minimum(pmax.values - programme.values, np.minimum(proven, contract.w - coordinated))
    for at, failed in enumerate(winter):
        if failed.late:
            until = next((each.end for each in winter[at + 1 :] if not each.late), end)
            if (out := overlap(start, len(available), failed.end, until)).stop > out.start:
                available[out] = 0
                sheet.flag(
                    "failed_start",
                    f"After {failed.activation}, the plant is unavailable until a start succeeds.",
                )
    _monitor_prices(sheet, price)
    excused, lacking = control.missing(contract.w, available, coordinated)
    cents, percent = contract.reservation_cents, sheet.setting(parameters.UNAVAILABLE)
    detail = f"{units.mw(contract.w)} MW are reserved for {len(available) // 4} hours."
    sheet.priced(Item.RESERVATION, "5.2.4", contract.w * len(available), cents, detail)
    detail = f"An outage was agreed for {pmax.name(excused > 0)}. It is neither paid nor fined."
    sheet.priced(Item.COORDINATED, "5.2.5", int(excused.sum()), cents, detail, percent=-100)
    detail = f"Power was missing for {pmax.name(lacking > 0)}. It costs {percent}% of its pay."
    sheet.priced(Item.UNAVAILABLE, "5.2.5", int(lacking.sum()), cents, detail, percent=-percent)
    return available


def _monitor_prices(sheet: Sheet, nominated: Series) -> None:
    """The operator checks the daily prices against the contract's formula (6.2.3)."""
    stated = {
        (quarters.day_of(nominated.start + quarters.QUARTER * int(at)), int(nominated.values[at]))
        for at in np.flatnonzero(nominated.known)
    }
    for day, cents in sorted(stated):
        try:
            due = sheet.terms.prices(day).variable
        except PortalError:
            sheet.flag("price_not_checked", "Nominated prices could not be checked, for want of fuel prices.")
            continue
        if cents != due:
            sheet.flag(
                "nominated_price",
                f"On {day}, {amounts.eur(cents)} EUR/MWh is nominated, and the contract gives "
                f"{amounts.eur(due)}.",
            )


def metered(terms: Terms, meter: str, start: datetime, end: datetime) -> Ints:
    found = terms.book.metered(meter, start, end)
    if not found.known.all():
        raise PortalError(f"The meter values of {meter} are missing for {found.gaps}.")
    return found.values


def portfolio(
    sheet: Sheet, start: datetime, end: datetime, winter: Sequence[DeliveryControl]
) -> tuple[Ints, str]:
    """Gives the power that is paid, and why the portfolio is out of the next tender, if it is."""
    terms, contract, this_winter = sheet.terms, sheet.terms.contract, units.winter_of(sheet.run.period)
    sheddable = np.zeros(quarters.count(start, end), dtype=np.int64)
    if not (members := terms.book.points(contract.unit)):
        sheet.flag("no_points", f"{contract.unit} has no delivery points, so nothing of it is available.")
    for point in members:
        sheddable += point.available(metered(terms, point.name, start, end))
    counted = [each for each in winter if each.reason != Reason.PROVIDER_TEST and not each.force_majeure]
    tested = [each for each in winter if each.reason == Reason.PROVIDER_TEST and not each.penalised]
    records = [
        control.Record(
            each.penalised, int(each.required_w.sum()), int(each.delivered_w.sum()), len(each.required_w)
        )
        for each in counted
    ]
    ceiling, barred = np.full(len(sheddable), contract.w, dtype=np.int64), ""
    carried = sum(units.winter_of(quarters.day_of(each.start)) != this_winter for each in counted)
    for sanction in control.sanctions(
        records, sheet.setting(parameters.IN_A_ROW), sheet.setting(parameters.LEAST_SHED), carried
    ):
        since = counted[sanction.after].end
        ceiling[overlap(start, len(ceiling), since, end)] = (
            contract.w if sanction.most_w is None else min(sanction.most_w, contract.w)
        )
        is_old, proof = sanction.after < carried, next((each for each in tested if each.end > since), None)
        if proof and (sanction.most_w or is_old):
            ceiling[overlap(start, len(ceiling), proof.end, end)] = contract.w
        if sanction.reason and not is_old:
            barred = sanction.reason
    often = sheet.setting(parameters.TOO_OFTEN)
    if not barred and sheet.run.period.month == 3 and control.fails_too_often(records[carried:], often):
        barred = f"It was penalised in {often}% or more of the winter's activations (Reserve Rules 6.3.4)."
    if barred:
        sheet.flag("barred", f"The portfolio is out of the next tender. {barred}")
    available = np.minimum(sheddable, ceiling)
    detail = f"Each quarter-hour pays what could be shed, up to {units.mw(contract.w)} MW."
    if (ceiling < contract.w).any():
        detail += f" A sanction lowers that for {Series(start, ceiling, ceiling == contract.w).gaps}."
    sheet.priced(Item.RESERVATION, "5.3.5", int(available.sum()), contract.reservation_cents, detail)
    return available, barred
