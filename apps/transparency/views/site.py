"""The front page, the page for scripts, the operator's logo, and a party's list of publications."""

import mimetypes
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from apps.core.models import Actor
from apps.core.views.middleware import actor_of
from apps.transparency.declare import DECLARED, Publication, Topic
from apps.transparency.rules import queries
from apps.transparency.services import punctuality, reading
from apps.transparency.views import caching, common, display, feed

MOST_HEADLINES = 8
MOST_LISTED = 6


def _card(publication: Publication, actor: Actor) -> dict[str, Any]:
    selection = reading.select(publication, queries.Query(), actor)
    figures = []
    if publication.chart:
        figures = display.figures(selection, [row for _, rows in selection.parts() for row in rows])
    return {
        "publication": publication,
        "days": display.days_name(selection),
        "version": max(selection.versions, key=lambda version: version.id, default=None),
        "figure": figures[0] if figures and not figures[0]["is_zero"] else None,
    }


def _by_topic(publications: Iterable[Publication], actor: Actor) -> list[dict[str, Any]]:
    cards = [_card(each, actor) for each in publications]
    topics = [
        {"topic": topic, "cards": [c for c in cards if c["publication"].topic is topic]} for topic in Topic
    ]
    return [each for each in topics if each["cards"]]


@caching.public
def front(request: HttpRequest) -> HttpResponse:
    topics = _by_topic(reading.public(), reading.STRANGER)
    # Each topic gets a headline before any gets a second.
    with_figures = [[card for card in each["cards"] if card["figure"]] for each in topics]
    ranked = sorted((rank, at) for at, cards in enumerate(with_figures) for rank in range(len(cards)))
    context = {
        "topics": topics,
        "headlines": [with_figures[at][rank] for rank, at in ranked[:MOST_HEADLINES]],
        "due": [each for each in punctuality.upcoming(timezone.now()) if each.publication.is_public],
        "news": feed.entries(reading.public(), MOST_LISTED),
        "restricted": [each for each in DECLARED.values() if not each.is_public],
    }
    return common.render_public(request, "transparency/front.html", context)


@caching.public
def data(request: HttpRequest) -> HttpResponse:
    context = {
        "publications": reading.public(),
        "origin": request.build_absolute_uri("/").rstrip("/"),
        "limits": {
            "years": queries.MOST_YEARS,
            "held": reading.MOST_ROWS_HELD,
            "streamed": reading.MOST_ROWS_STREAMED,
        },
    }
    return common.render_public(request, "transparency/data.html", context)


@caching.public
def logo(request: HttpRequest) -> HttpResponse:
    file = Path(settings.OPERATOR_LOGO or str(finders.find("mark.svg")))
    kind = mimetypes.guess_type(file.name)[0] or ""
    if not (kind.startswith("image/") and file.is_file()):
        raise Http404
    # An SVG that is opened by itself must not run scripts as the portal.
    return HttpResponse(file.read_bytes(), content_type=kind, headers={"Content-Security-Policy": "sandbox"})


def restricted(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    return render(
        request, "transparency/restricted.html", {"topics": _by_topic(reading.restricted(actor), actor)}
    )
