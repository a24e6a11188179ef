from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.models import Actor, Role
from apps.core.rules import calendar, quarters
from apps.core.services import agenda
from apps.fskar.models import STAFF
from apps.fskar.services import standing


@agenda.source
def next_day(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    """The day after the last that is settled, once it is over."""
    if not actor.has_role(Role.TSO, *STAFF):
        return
    last = standing.last_settled_day()
    day = last + calendar.DAY if last else standing.last_measured_day()
    if day is None or day >= quarters.day_of(at):
        return
    faults = standing.obstacles(day, day + calendar.DAY, actor)[day]
    url, detail = f"{reverse('fskar')}?month={day:%Y-%m}", faults[0].detail if faults else ""
    if actor.has_role(*STAFF):
        yield agenda.Todo(_("Settle %(day)s between TSOs") % {"day": day}, url, detail=detail)
    elif faults:
        yield agenda.Todo(_("Send your FSkar data for %(day)s") % {"day": day}, url, detail=detail)


@agenda.source
def statements(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if actor.has_role(*STAFF):
        for month in standing.unbilled_months():
            title = f"Make the FSkar statements of {calendar.month_name(month)}"
            yield agenda.Todo(title, f"{reverse('fskar')}?month={month:%Y-%m}")
