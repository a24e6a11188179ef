from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.models import Actor, Role
from apps.core.rules import calendar, quarters
from apps.core.services import agenda
from apps.fskar.models import STAFF, SettledDay
from apps.fskar.services import explaining


@agenda.source
def next_day(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    """The day after the last that is settled, once it is over."""
    if not actor.has_role(Role.TSO, *STAFF):
        return
    last = SettledDay.objects.binding().order_by("day").values_list("day", flat=True).last()
    day = last + calendar.DAY if last else explaining.latest_day()
    if day is None or day >= quarters.day_of(at):
        return
    faults = explaining.readiness(day, day + calendar.DAY, actor)[day]
    url, detail = f"{reverse('fskar')}?month={day:%Y-%m}", faults[0].detail if faults else ""
    if actor.has_role(*STAFF):
        yield agenda.Todo(_("Settle %(day)s between TSOs") % {"day": day}, url, detail=detail)
    elif faults:
        yield agenda.Todo(_("Send your FSkar data for %(day)s") % {"day": day}, url, detail=detail)
