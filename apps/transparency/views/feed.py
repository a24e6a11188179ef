"""The RSS feed: an item for each public version and each event."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.urls import reverse
from django.utils import feedgenerator, translation
from django.utils.html import escape
from django.utils.translation import gettext as _
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from apps.core.services.language import say
from apps.transparency.declare import DECLARED, Publication
from apps.transparency.models import FeedItem
from apps.transparency.services import reading
from apps.transparency.views import caching, display

MOST_ITEMS = 100


def entries(publications: Sequence[Publication], most: int) -> list[dict[str, Any]]:
    """The latest first, in the active language."""
    found = []
    for item in FeedItem.objects.filter(publication__in=[each.slug for each in publications])[:most]:
        publication = DECLARED[item.publication]
        period = f"?period={publication.span.code(item.period)}" if publication.span and item.period else ""
        found.append(
            {
                "id": f"{item.publication}:{item.key}",
                "title": str(say(item.title or publication.title)),
                "text": say(item.text),
                "url": display.page_of(publication) + period,
                "topic": str(publication.topic.label),
                "at": item.at,
            }
        )
    return found


@caching.public
def rss(request: HttpRequest) -> HttpResponse:
    chosen = reading.public()
    for option, attribute in (("topic", "topic"), ("publication", "slug")):
        if wanted := request.GET.get(option):
            chosen = [each for each in chosen if getattr(each, attribute) == wanted]
            if not chosen:
                message = _("Nothing public has this topic or name. /api/v1/public/ lists the publications.")
                return HttpResponseBadRequest(message, content_type="text/plain; charset=utf-8")
    front = request.build_absolute_uri(reverse("transparency"))
    channel = feedgenerator.Rss201rev2Feed(
        title=f"{settings.OPERATOR_NAME} · {_('Transparency')}",
        link=front,
        description=_("New figures, corrections and events on the gas and electricity markets."),
        language=translation.get_language(),
        feed_url=request.build_absolute_uri(),
    )
    for entry in entries(chosen, MOST_ITEMS):
        channel.add_item(
            title=ILLEGAL_CHARACTERS_RE.sub(" ", entry["title"]),
            link=request.build_absolute_uri(entry["url"]),
            # A reader takes a description for HTML.
            description=escape(ILLEGAL_CHARACTERS_RE.sub(" ", entry["text"])),
            unique_id=ILLEGAL_CHARACTERS_RE.sub(" ", entry["id"]),
            unique_id_is_permalink=False,
            pubdate=entry["at"],
            categories=[entry["topic"]],
        )
    return HttpResponse(channel.writeString("utf-8"), content_type=channel.content_type)
