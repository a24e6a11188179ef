"""From a route's arguments to what an actor may see."""

from datetime import date

from django.http import Http404

from apps.contracts.models import Perimeter
from apps.core.models import Actor, Level
from apps.nominations.services import overview
from apps.nominations.services.days import Book


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise Http404 from None
    if not 2000 <= day.year < 2199:
        raise Http404
    return day


def admit(actor: Actor) -> Actor:
    actor.require(Level.VIEWER, "see nominations", *overview.ROLES)
    return actor


def seen(actor: Actor, day: str) -> overview.Overview:
    return overview.Overview(Book().day(parse_day(day)), admit(actor))


def perimeter(view: overview.Overview, eic: str) -> Perimeter:
    for each in view.perimeters:
        if each.eic == eic:
            return each
    raise Http404
