"""Tells suppliers of an index and of the CAP that follows from it (Gas Code 6.3.1.2, 6.3.1.3)."""

from datetime import date
from typing import Any

from apps.core.rules import amounts, calendar
from apps.points.models import Case, Quality, ReadingType
from apps.points.rules import indexes
from apps.points.rules.indexes import Index
from apps.points.services import messages, slots
from apps.points.services.desk import Desk
from apps.points.services.history import Forecast, History

# The Code's sequences send no CAP after these: a later message has it, or the customer has left.
WITHOUT_CAP = (ReadingType.OUT_OF_SERVICE, ReadingType.REMOVAL, ReadingType.PROFILE)


def announce(
    desk: Desk, history: History, index: Index, kind: str, case: Case | None = None, *, with_cap: bool = True
) -> None:
    """To whoever supplies the point up to the reading and from it."""
    before, after = (history.site.supplier_on(day) for day in (index.day - calendar.DAY, index.day))
    if kind == ReadingType.INTO_SERVICE:
        before = None
    elif kind == ReadingType.OUT_OF_SERVICE and before:
        after = None
    for supplier in filter(None, dict.fromkeys((before, after))):
        send_index(desk, history, index, kind, supplier, case)
    if after and with_cap and kind not in WITHOUT_CAP:
        send_cap(desk, history, index.day, after, case)


def send_index(desk: Desk, history: History, index: Index, kind: str, to: str, case: Case | None) -> None:
    site = history.site
    values: dict[str, Any] = {
        **site.identity,
        "meter_data": site.terms.meter_data,
        "profile": site.profile_on(index.day),
        "day": index.day,
        "type": kind,
        "litres": index.litres,
        "unit": slots.CUBIC_METRES,
        "quality": index.quality,
        "rollover": index.rollover,
        "correction_factor": index.factor,
        "pcs": index.pcs,
    }
    before, _ = indexes.around(history.indexes, index.day)
    if kind == ReadingType.FITTING:
        values |= {"litres": index.restart, "quality": Quality.MEASURED}
    # The period before a move-in is another customer's.
    own_period = kind == ReadingType.SWITCH or site.supplier_on(index.day - calendar.DAY) == to
    if before is None or not own_period or kind in (ReadingType.FITTING, ReadingType.INTO_SERVICE):
        values |= {"rollover": False, "volume": 0, "wh": 0}
        start = index.day, values["litres"], values["quality"]
    else:
        values["volume"] = indexes.volume(before, index, site.capacity)
        values["wh"] = indexes.energy(before, index, site.capacity)
        start = before.day, before.restart, before.quality if before.new_meter is None else Quality.MEASURED
    values |= dict(zip(("start_day", "start_litres", "start_quality"), start, strict=True))
    values["start_unit"] = slots.CUBIC_METRES
    text = f"{to} is sent the index of {index.day}: {amounts.trimmed(values['litres'], 3)} m³."
    desk.send(messages.READING, case or site, values, to=to, text=text)


def forecast(desk: Desk, history: History, day: date, profile: str = "") -> Forecast:
    """The CAP for a message, which needs a value even where a temperature is lacking."""
    known = [each for each in history.up_to(day) if each.received_on <= desk.today]
    return history.cap(known, day, profile=profile, lenient=True)


def send_cap(
    desk: Desk, history: History, day: date, to: str, case: Case | None, stated_wh: int | None = None
) -> None:
    site, cap = history.site, forecast(desk, history, day)
    wh = cap.wh if stated_wh is None else stated_wh
    if wh is None:
        desk.log(case or site, "No CAP can be sent: the point has too few readings, and no annual_kwh.")
        return
    if stated_wh is None and cap.is_estimate:
        text = f"{to} is sent the CAP from {day}: {amounts.kwh(wh)} kWh, the GRD's first estimate."
    elif stated_wh is None and cap.substituted:
        text = (
            f"{to} is sent the CAP from {day}: {amounts.kwh(wh)} kWh, with substituted temperatures or keys."
        )
    else:
        text = f"{to} is sent the CAP from {day}: {amounts.kwh(wh)} kWh."
    values = {**site.identity, "profile": site.profile_on(day), "day": day, "cap": wh}
    desk.send(messages.CAP, case or site, values, to=to, text=text)
