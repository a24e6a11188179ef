"""Takes a reading into the register, or holds it for review (Gas Code 4.4, 5.2.4, 6.3.5.10)."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import reduce
from typing import Any

from apps.core.rules import amounts, calendar, gasdays
from apps.core.rules.errors import PortalError
from apps.points import parameters
from apps.points.models import Case, Entry, Quality, ReadingType, Review
from apps.points.rules import indexes, plausibility
from apps.points.rules.indexes import Index
from apps.points.services import announcing, slots
from apps.points.services.desk import Desk
from apps.points.services.history import History
from apps.points.services.sites import Site

# One supplier's last index is the next one's first, so both are told when it is corrected.
_OTHER_SIDE: dict[str, str] = {
    ReadingType.OUT_OF_SERVICE: ReadingType.INTO_SERVICE,
    ReadingType.INTO_SERVICE: ReadingType.OUT_OF_SERVICE,
}


class Impossible(PortalError):
    """A reading that the register can't hold, whoever vouches for it."""


class Falling(Impossible):
    pass


def entry_of(desk: Desk, site: Site, values: Mapping[str, Any], case: Case | None = None) -> Entry:
    """From the fields of a message or a row."""
    corrected = values.get("unit") == slots.NORMAL_CUBIC_METRES
    return Entry(
        point_id=site.point_id,
        network_id=site.network_id,
        case=case,
        at=desk.at,
        date=values["day"],
        litres=values["litres"],
        rollover=bool(values.get("rollover")),
        correction_factor=indexes.ONE if corrected else values.get("correction_factor"),
        pcs=values.get("pcs"),
        type=values.get("type") or ReadingType.REGULAR,
        quality=values.get("quality") or Quality.MEASURED,
    )


def enter(desk: Desk, history: History, entry: Entry, *, incidental: bool = False) -> bool:
    """Says whether it was taken. An `incidental` one comes with another message, which announces it and
    which it never stops: where it falls, it is held and not refused."""
    if not incidental and entry.type == ReadingType.FITTING and history.up_to(entry.date):
        return _fit_meter(desk, history, entry)
    stored = history.on(entry.date)
    if incidental and stored and not stored.extrapolated and entry.litres in (stored.litres, stored.restart):
        return True
    try:
        index = _placed(desk, history, entry)
        entry.doubts = _doubts(desk, history, index)
    except Impossible as fault:
        if isinstance(fault, Falling) and not incidental:
            raise
        entry.doubts = [str(fault)]
    if entry.doubts:
        entry.state = Review.HELD
        entry.save()
        desk.log(entry.case or history.site, f"The reading of {entry.date} waits for review.")
        return False
    take(desk, history, entry, quietly=incidental)
    return True


def _placed(desk: Desk, history: History, entry: Entry) -> Index:
    """The entry as an index among the measured ones. It takes the factor and PCS that it lacks from them."""
    site, measured = history.site, indexes.measured(history.indexes)
    before, after = indexes.around(measured, entry.date)
    same = next((each for each in measured if each.day == entry.date), None)
    rolled = entry.rollover
    if before and entry.litres < before.restart:
        # The sender may count from an extrapolated index, which has the rollover.
        rolled |= any(each.rollover for each in history.up_to(entry.date) if each.day > before.day)
        if not rolled:
            raise Falling(
                f"The index falls from {amounts.trimmed(before.restart, 3)} on {before.day} to "
                f"{amounts.trimmed(entry.litres, 3)} on {entry.date}, and no rollover is stated "
                "(Gas Code 6.3.1.2)."
            )
    if entry.date > desk.today:
        raise Impossible(f"Its date, {entry.date}, has not come yet.")
    if rolled and not site.capacity:
        raise Impossible("A rollover needs the point's meter_digits, which gas_points lacks.")
    model = same or before or after
    factor, pcs = entry.correction_factor or (model and model.factor), entry.pcs or (model and model.pcs)
    if not factor or not pcs:
        raise Impossible(
            "It has no correction factor or PCS, and the point has no reading to take them from."
        )
    new_meter = same.new_meter if same and entry.new_meter_litres is None else entry.new_meter_litres
    received_on = calendar.local(entry.at).date()
    if same and (same.litres, same.factor, same.pcs) == (entry.litres, factor, pcs):
        received_on = min(received_on, same.received_on)
    index = Index(entry.date, entry.litres, factor, pcs, received_on, rolled, new_meter, entry.quality)
    if after and indexes.volume(index, after, site.capacity) < 0:
        raise Impossible(
            f"It is above the later index of {after.day}, {amounts.trimmed(after.litres, 3)} m³."
        )
    return index


def _doubts(desk: Desk, history: History, index: Index) -> list[str]:
    site, stored = history.site, history.on(index.day)
    known = [each for each in indexes.measured(history.indexes) if each.day < index.day]
    if 0 < site.capacity <= index.litres:
        return [f"It has more digits than the meter's {site.details.meter_digits}."]
    if not known or (stored and stored.litres == index.litres and stored.rollover == index.rollover):
        return []
    limits = plausibility.Limits(
        desk.parameters.get(parameters.READING_HIGHEST, index.day),
        desk.parameters.get(parameters.READING_LOWEST, index.day),
        desk.parameters.get(parameters.READING_MARGIN, index.day) * 1000,
    )
    return plausibility.doubts(
        indexes.energy(known[-1], index, site.capacity),
        (gasdays.start_of(index.day) - gasdays.start_of(known[-1].day)) // gasdays.HOUR,
        history.expected(known, known[-1].day, index.day)[0],
        site.terms.installed_w,
        limits,
    )


def take(desk: Desk, history: History, entry: Entry, *, quietly: bool = False) -> None:
    """Stores the reading. An index extrapolated near it, or that it contradicts, is extrapolated again."""
    index, replaced = _placed(desk, history, entry), history.on(entry.date)
    if not entry.correction_factor or not entry.pcs:
        text = f"The reading of {entry.date} takes its correction factor or PCS from the reading next to it."
        desk.log(entry.case or history.site, text)
    wanted, revised = indexes.insert(indexes.measured(history.indexes), index), []
    before, after = indexes.around(wanted, index.day)
    for old in [each for each in history.indexes if each.extrapolated and each.day != index.day]:
        kept = indexes.fit(wanted, old, history.site.capacity)
        adjacent = (before.day if before else date.min) < old.day < (after.day if after else date.max)
        if kept is None or (adjacent and index.day < calendar.add_months(old.day, 1)):
            kept = history.estimate(wanted, old.day, desk.today)[0] or old
            if history.entries[old.day].type != ReadingType.SWITCH:
                kept = replace(kept, quality=Quality.ESTIMATED)
            revised.append(old.day)
        wanted = indexes.insert(wanted, kept)
    history.store(wanted, desk.revision)
    entry.state, entry.correction_factor, entry.pcs = Review.TAKEN, index.factor, index.pcs
    entry.save()
    history.entries[entry.date] = entry
    if not quietly:
        _announce(desk, history, entry.date, entry.type, entry.case)
        if entry.new_meter_litres is not None and entry.type != ReadingType.FITTING:
            _announce(desk, history, entry.date, ReadingType.FITTING, entry.case)
    suppliers = {history.site.supplier_on(day) for day in (index.day - calendar.DAY, index.day)} - {None}
    if replaced and replaced.litres != index.litres and len(suppliers) == 2 and entry.type in _OTHER_SIDE:
        _announce(desk, history, entry.date, _OTHER_SIDE[entry.type], entry.case)
    for day in revised:
        _announce_revision(desk, history, day)


def control(desk: Desk, history: History, day: date) -> None:
    """Corrects an extrapolated index by a control reading that came in the gas_readings table."""
    old, measured = history.on(day), indexes.measured(history.indexes)
    _, after = indexes.around(measured, day)
    if old and old.extrapolated and after and after.day < calendar.add_months(day, 1):
        new = history.estimate(measured, day, desk.today)[0]
        if new and after.day not in history.entries and new.litres != old.litres:
            others = [each for each in history.indexes if each.extrapolated and each.day != day]
            history.store(reduce(indexes.insert, [new, *others], measured), desk.revision)
            _announce_revision(desk, history, day)


def _announce_revision(desk: Desk, history: History, day: date) -> None:
    first = history.entries[day]
    _record(desk, history, day, first.type, first.case)
    desk.log(
        first.case or history.site,
        f"A new reading corrects the extrapolated index of {day} (Gas Code 5.2.4).",
    )
    _announce(desk, history, day, first.type, first.case)


def _announce(desk: Desk, history: History, day: date, kind: str, case: Case | None) -> None:
    if index := history.on(day):
        announcing.announce(desk, history, index, kind, case)


def _fit_meter(desk: Desk, history: History, entry: Entry) -> bool:
    """A new meter's index joins the reading with which the old one was removed."""
    removals = Entry.objects.filter(point=entry.point_id, type=ReadingType.REMOVAL, date__lte=entry.date)
    removal = removals.exclude(state=Review.SET_ASIDE).order_by("date", "id").last()
    last = history.up_to(entry.date)[-1]
    if removal and removal.state == Review.HELD and removal.date >= last.day:
        removal.new_meter_litres = entry.litres
        removal.save()
        desk.log(history.site, f"The new meter's index waits with the reading of {removal.date}.")
        return False
    if last.day != entry.date and not (removal and removal.date == last.day):
        raise Impossible(
            "A reading of type 8 (meter fitted) follows one of type 7 (meter removed), and the point's last "
            "reading is not of that type (Gas Code 6.3.5.10)."
        )
    entry.new_meter_litres, entry.litres = (
        entry.litres,
        last.litres if last.day == entry.date else last.restart,
    )
    if last.day == entry.date:
        entry.rollover, entry.quality = last.rollover, last.quality
        entry.correction_factor, entry.pcs = last.factor, last.pcs
    take(desk, history, entry)
    return True


def _record(desk: Desk, history: History, day: date, kind: str, case: Case | None) -> None:
    """Remembers that the index of that day is extrapolated."""
    index = history.on(day)
    assert index is not None
    values = {"day": day, "type": kind, "correction_factor": index.factor, **vars(index)}
    entry = history.entries[day] = entry_of(desk, history.site, values, case)
    entry.extrapolated = True
    entry.save()


def index_on(desk: Desk, history: History, day: date, kind: str, case: Case) -> Index | None:
    """The index on the day of a change: the one that was read, or else one extrapolated now."""
    if history.on(day) is None:
        index, substituted = history.estimate(history.indexes, day, desk.today)
        if index is None:
            desk.log(case, f"The point has no reading from which to extrapolate the index of {day}.")
            return None
        if kind != ReadingType.SWITCH:  # only there does it keep the quality of its source (6.3.1.2)
            index = replace(index, quality=Quality.ESTIMATED)
        history.store(indexes.insert(history.indexes, index), desk.revision)
        _record(desk, history, day, kind, case)
        text = f"The index of {day} is extrapolated (Gas Code 5.2.4)."
        if substituted:
            text = (
                f"The index of {day} is extrapolated, with substituted temperatures or keys (Gas Code 5.2.4)."
            )
        desk.log(case, text, case.supplier_id, case.former_id)
    return history.on(day)
