"""Readings and CAPs that a GRD sends, as messages or as a table."""

from collections import Counter
from typing import Any

import pandas as pd

from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.core.services import facts
from apps.exchange.services.kinds import Receipt
from apps.points.models import Entry, ReadingType
from apps.points.rules import indexes
from apps.points.services import announcing, desk, processes, readings, sites
from apps.points.services.desk import Desk
from apps.points.services.history import History
from apps.points.services.letters import Letter


def _enter(work: Desk, history: History, values: dict[str, Any]) -> tuple[Entry, bool]:
    site = history.site
    if not site.is_profiled:
        raise PortalError(
            f"{site.idpc} is not profiled, so it has a curve and no readings (Gas Code 6.3.1.2)."
        )
    entry = readings.entry_of(work, site, values)
    work.log(site, f"A reading of {entry.date} is received.")
    site.amend(work.revision, meter_data=values.get("meter_data"))
    if entry.type == ReadingType.FITTING:
        site.amend(work.revision, meter_number=values.get("meter_number"))
    taken = readings.enter(work, history, entry)
    if taken:
        processes.after_reading(work, site)
    return entry, taken


def receive_reading(work: Desk, letter: Letter) -> str:
    site, day = letter.site(), letter["day"]
    history = History(site, work.climate)
    before, _ = indexes.around(history.indexes, day)
    start = letter["start_day"], letter["start_litres"]
    has_start = None not in start and start[0] < day and letter["type"] != ReadingType.FITTING
    if has_start and before is None and site.is_profiled:
        first = {"day": start[0], "litres": start[1], "quality": letter["start_quality"], "rollover": False}
        entry = readings.entry_of(work, site, letter.values | first | {"type": None})
        readings.enter(work, history, entry, incidental=True)
    elif has_start and before and start != (before.day, before.restart):
        letter.receipt.findings.note(
            f"The period starts from the register's reading of {before.day}, which the message doesn't state."
        )
    try:
        entry, taken = _enter(work, history, letter.values)
    except PortalError as fault:
        raise letter.refusal("litres", str(fault)) from None
    for doubt in entry.doubts:
        letter.receipt.findings.note(doubt)
    if not taken or letter.supplier not in (site.supplier_on(day), site.supplier_on(day - calendar.DAY)):
        letter.receipt.receiver = None
    return f"The reading of {day} is taken." if taken else f"The reading of {day} waits for review."


def receive_cap(work: Desk, letter: Letter) -> str:
    site = letter.site()
    if not site.is_profiled:
        raise letter.refusal("idpc", f"{site.idpc} is not profiled, so it has no CAP (Gas Code 6.3.1.3).")
    if not any(each.supplier_id == letter.supplier and each.start > work.today for each in site.supplies):
        letter.check_supplier(site, letter["day"], work.today)
    if site.details.annual_wh is None:
        site.amend(work.revision, annual_wh=letter["cap"])
    else:
        letter.receipt.findings.note("The clearing goes on using the point's readings and its annual_kwh.")
    announcing.send_cap(
        work, History(site, work.climate), letter["day"], letter.supplier, None, letter["cap"]
    )
    return f"The CAP is passed on to {letter.supplier} and the Clearing."


def records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows with plain values: dates, and None where a cell is empty."""
    dates = {name: rows[name].dt.date for name in rows.select_dtypes("datetime")}
    plain = rows.assign(**dates).astype(object)
    return plain.where(rows.notna(), None).to_dict("records")


def store_readings(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    tally: Counter[bool] = Counter()
    for point_id in rows["point_id"].unique().tolist():
        processes.catch_up(receipt.at, point=point_id)
    with desk.working(receipt.name, by=receipt.by, at=receipt.at, received=receipt.revision) as work:
        for values in records(rows.sort_values(["point_id", "day", "type"])):
            try:
                entry, taken = _enter(work, History(sites.of(values["point_id"]), work.climate), values)
            except PortalError as fault:
                receipt.findings.add(values["line"], "index", str(fault))
                continue
            tally[taken] += 1
            if not taken:
                receipt.findings.note(f"Line {values['line']} waits for review. {' '.join(entry.doubts)}")
        receipt.findings.check()
    return facts.Counts(added=tally.total())
