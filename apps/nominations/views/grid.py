"""The grid in which a party without scheduling software nominates."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.contracts.rules.trades import FC_CONS, FC_PROD
from apps.core.models import Level
from apps.core.rules import calendar, slots
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.core.views.middleware import actor_of
from apps.nominations.models import Answer
from apps.nominations.rules import grid
from apps.nominations.rules.writing import megawatts
from apps.nominations.services import nominating
from apps.nominations.services.days import Day
from apps.nominations.views import finding

MOST_COLUMNS = 200


def _texts(watts: Ints) -> list[str]:
    return [megawatts(each) for each in watts.tolist()]


@dataclass
class Sheet:
    """What the grid holds, as typed."""

    day: Day
    eic: str
    typed: dict[str, list[str]] = field(default_factory=dict)
    faults: dict[str, dict[int, str]] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    copy_error: str = ""

    def __post_init__(self) -> None:
        self.theirs = {
            grid.column(each.trade, self.eic): each.watts(other)
            for each in self.day.matches_of(self.eic)
            if (other := each.sides(self.eic)[1])
        }

    def add(self, name: str) -> None:
        try:
            grid.trade(name, self.eic)
        except ValueError:
            return
        self.typed.setdefault(name, [""] * self.day.length)

    def fill_from(self, source: Day) -> None:
        plan = source.plans.get(self.eic)
        self.typed = {
            grid.column(trade, self.eic): _texts(grid.carried(curve.watts, source.day, self.day.day))
            for trade, curve in (plan.trades if plan else {}).items()
        }

    def take(self, posted: QueryDict) -> None:
        """A column comes as a field per cell, or from the page's script as one field with a line per cell."""
        for name in list(posted)[:MOST_COLUMNS]:
            self.add(name)
            if name in self.typed:
                cells = "\n".join(posted.getlist(name)).replace("\r", "").split("\n")
                self.typed[name] = (cells + self.typed[name])[: self.day.length]

    def edit(self, posted: QueryDict) -> None:
        if (name := posted.get("adopt", "")) in self.theirs:
            self.typed[name] = _texts(self.theirs[name])
        elif "remove" in posted:
            self.typed.pop(posted.get("remove", ""), None)
        elif "add" in posted:
            self.add(posted.get("trade", ""))
        elif "copy" in posted:
            try:
                source = self.day.book.day(finding.parse_day(posted.get("source", "")))
            except Http404:
                self.copy_error = _("Choose the day to copy.")
                return
            if self.eic in source.plans:
                self.fill_from(source)
            else:
                self.copy_error = _("This perimeter has no schedule on that day.")

    def read(self) -> dict[Any, Ints]:
        """A column left wholly empty is no trade."""
        trades = {}
        for name, texts in self.typed.items():
            if any(map(str.strip, texts)):
                trades[grid.trade(name, self.eic)], faults = grid.read(texts)
                self.faults |= {name: faults} if faults else {}
        return trades

    def label(self, name: str) -> dict[str, str]:
        way, _colon, other = name.partition(":")
        perimeter = self.day.book.market.perimeters.get(other)
        special = {
            grid.ABROAD: _("Import") if way == "from" else _("Export"),
            FC_CONS: _("Own consumption"),
            FC_PROD: _("Own production"),
        }
        party = {"party": perimeter.party.name if perimeter else other}
        title = special.get(other) or (_("From %(party)s") if way == "from" else _("To %(party)s")) % party
        return {"name": name, "title": title, "code": "" if other == grid.ABROAD else other, "way": way}

    def table(self) -> dict[str, Any]:
        for name, watts in self.theirs.items():
            if watts.any():
                self.add(name)
        names, clocks = sorted(self.typed, key=grid.order), slots.clocks(self.day.day)
        columns: list[dict[str, Any]] = []
        for name in names:
            own, theirs, faults = (
                grid.read(self.typed[name])[0],
                self.theirs.get(name),
                self.faults.get(name, {}),
            )
            cells = [
                {
                    "text": text,
                    "fault": faults.get(row, ""),
                    "theirs": "" if theirs is None else megawatts(theirs[row]),
                    "differs": theirs is not None and own[row] != theirs[row],
                }
                for row, text in enumerate(self.typed[name])
            ]
            differs = any(cell["differs"] for cell in cells)
            columns.append(
                {**self.label(name), "cells": cells, "has_theirs": theirs is not None, "differs": differs}
            )
        rows = [
            (clock, [(column, column["cells"][row]) for column in columns])
            for row, clock in enumerate(clocks)
        ]
        return {"columns": columns, "rows": rows}


def page(request: HttpRequest, day: str, eic: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    seen = finding.seen(actor, day)
    perimeter, sheet = finding.perimeter(seen, eic), Sheet(seen.day, eic)
    version = nominating.next_version(seen.day, eic)
    if request.method != "POST":
        sheet.fill_from(seen.day)
    else:
        actor.require(Level.EDITOR, "nominate")
        sheet.take(request.POST)
        sheet.edit(request.POST)
        stated = request.POST.get("version", "")
        stated_version = int(stated) if stated.isascii() and stated.isdigit() and len(stated) < 5 else version
        if "send" not in request.POST:
            version = stated_version
        elif _send(request, sheet, stated_version):
            return redirect("nominations-day", seen.day.day)
    source: date = seen.day.day - calendar.DAY
    context = {
        **sheet.table(),
        "sheet": sheet,
        "seen": seen,
        "day": seen.day.day,
        "perimeter": perimeter,
        "plan": seen.day.plans.get(eic),
        "version": version,
        "editable": actor.can_edit and (now <= seen.gates.schedules or request.method == "POST"),
        "options": [
            sheet.label(name) for name in nominating.possible(seen.day, eic) if name not in sheet.typed
        ],
        "source": request.POST.get("source", str(source)),
    }
    return render(request, "nominations/grid.html", context)


def _send(request: HttpRequest, sheet: Sheet, version: int) -> bool:
    trades = sheet.read()
    if sheet.faults:
        sheet.errors.append("Nothing was sent. Correct the cells that are marked.")
        return False
    try:
        answer = nominating.nominate(
            sheet.day, sheet.eic, trades, version, by=actor_of(request), at=timezone.now()
        )
    except PortalError as error:
        sheet.errors.append(str(error))
        return False
    remarks = [text for _code, text in answer.reasons[1:]]
    if answer.verdict == Answer.Verdict.REJECTED:
        sheet.errors += remarks
        return False
    messages.success(request, f"Version {version} is accepted.")
    for text in remarks:
        messages.warning(request, text)
    return True
