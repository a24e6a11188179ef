"""The menu and the home page's panels, which the apps fill from their `urls` modules."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from apps.core.models import Actor, Notice
from apps.core.views.middleware import actor_of, memberships_of

# Gives a piece of HTML for the home page, or nothing where the actor has no use for it.
Panel = Callable[[HttpRequest, Actor], str]


@dataclass(frozen=True, order=True)
class Entry:
    position: int
    label: str
    route: str
    roles: tuple[str, ...] = ()
    also: tuple[str, ...] = ()  # how the paths start of its pages that are not below its own


_menu: list[Entry] = []
_panels: list[tuple[int, Panel]] = []


def add_entry(position: int, label: str, route: str, *roles: str, also: tuple[str, ...] = ()) -> None:
    _menu.append(Entry(position, label, route, roles, also))


def add_panel(position: int, panel: Panel) -> None:
    _panels.append((position, panel))


def panels(request: HttpRequest) -> list[str]:
    actor = actor_of(request)
    return [html for _, panel in sorted(_panels, key=lambda pair: pair[0]) if (html := panel(request, actor))]


def context(request: HttpRequest) -> dict[str, Any]:
    if not hasattr(request, "user") or not request.user.is_authenticated:
        return {"is_demo": settings.DEMO}
    actor = actor_of(request)
    links = [(e, reverse(e.route)) for e in sorted(_menu) if not e.roles or actor.has_role(*e.roles)]
    above = [url for _, url in links if request.path.startswith(url)]
    current = max(above or [url for e, url in links if request.path.startswith(e.also)], key=len, default="")
    return {
        "is_demo": settings.DEMO,
        "actor": actor,
        # Counted only by a page that shows the menu, and only as far as it shows.
        "unread_notices": cache(lambda: Notice.objects.unread_by(actor).order_by()[:100].count()),
        "memberships": memberships_of(request),
        "menu": [{"label": e.label, "url": url, "current": url == current} for e, url in links],
        "is_in_menu": bool(current),
    }
