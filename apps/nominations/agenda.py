"""Schedules to send and mismatches to settle, by their gates."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from apps.core.models import Actor
from apps.core.rules import calendar
from apps.core.rules.words import listed
from apps.core.services import agenda
from apps.nominations.services import overview


@agenda.source
def nominations(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if not actor.has_role(*overview.ROLES):
        return
    for seen in overview.due(actor, at):
        day, name = seen.day.day, calendar.day_name(seen.day.day)
        url, missing = (
            reverse("nominations-day", args=[day]),
            seen.missing if at <= seen.gates.schedules else [],
        )
        if seen.is_staff and missing:
            detail = listed(each.eic for each in missing)
            yield agenda.Todo(f"Schedules are missing for {name}", url, seen.gates.schedules, detail)
        elif not seen.is_staff:
            for each in missing:
                grid = reverse("nominations-grid", args=[day, each.eic])
                yield agenda.Todo(f"Nominate for {name}", grid, seen.gates.schedules, each.eic)
        if gates := [gate for each in seen.mismatches if at <= (gate := seen.gate_of(each))]:
            yield agenda.Todo(f"Settle the mismatches of {name}", url, min(gates))
