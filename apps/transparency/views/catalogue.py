"""The lists of publications: the front page, and a party's own."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone, translation

from apps.core.models import Actor
from apps.core.services import language
from apps.core.views.middleware import actor_of
from apps.transparency.declare import DECLARED, Publication, Topic
from apps.transparency.models import Version
from apps.transparency.rules import filters, queries
from apps.transparency.services import punctuality, reading
from apps.transparency.services.reading import Selection
from apps.transparency.views import caching, charts, common, display, feed

Item = TypeVar("Item")

FEWEST_HEADLINES = 4
MOST_LISTED = 5


@dataclass(frozen=True)
class Card:
    """A publication with its latest figures."""

    publication: Publication
    selection: Selection

    @property
    def days(self) -> str:
        return display.days_name(self.selection)

    @property
    def version(self) -> Version | None:
        return max(self.selection.versions, key=lambda version: version.id, default=None)


@caching.public
def front(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("q", "").strip()[:200]
    found = [each for each in DECLARED.values() if _is_about(each, search)]
    cards = _cards([each for each in found if each.is_public], reading.STRANGER)
    context = {"search": search, "topics": _by_topic(cards, [each for each in found if not each.is_public])}
    if not search:
        news = feed.entries(reading.public(), feed.MOST_ITEMS)
        context |= _latest(cards) | {"news": _varied(news, lambda entry: entry["topic"])}
    return common.render_public(request, "transparency/front.html", context)


def restricted(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    cards = _cards(reading.restricted(actor), actor)
    return render(request, "transparency/restricted.html", {"topics": _by_topic(cards, [])} | _latest(cards))


def _cards(publications: Iterable[Publication], actor: Actor) -> list[Card]:
    return [Card(each, reading.select(each, queries.Query(), actor)) for each in publications]


def _is_about(publication: Publication, search: str) -> bool:
    """In either language: the market's own terms are often French."""
    if not search:
        return True
    labels = [column.label for column in publication.columns]
    texts = [publication.title, publication.meaning, publication.topic.label, publication.source, *labels]
    with translation.override(language.ENGLISH):
        english = [str(each) for each in texts]
    french = [language.say(each, language.FRENCH) for each in english]
    known = filters.folded(" ".join([publication.slug, *english, *french]))
    return all(word in known for word in filters.folded(search).split())


def _by_topic(cards: list[Card], closed: list[Publication]) -> list[dict[str, Any]]:
    topics = [
        {
            "topic": topic,
            "cards": [card for card in cards if card.publication.topic is topic],
            "closed": [each for each in closed if each.topic is topic],
        }
        for topic in Topic
    ]
    return [each for each in topics if each["cards"] or each["closed"]]


def _latest(cards: list[Card]) -> dict[str, Any]:
    due = punctuality.upcoming([card.publication for card in cards], timezone.now())
    return {"headlines": _headlines(cards), "due": _varied(due, lambda line: line.publication.topic)}


def _varied(items: list[Item], topic_of: Callable[[Item], str]) -> list[Item]:
    """The first few, in their order. Topics take turns, so that the busiest doesn't hide the others."""
    seen: Counter[str] = Counter()
    turns = []
    for place, item in enumerate(items):
        seen[topic_of(item)] += 1
        turns.append((seen[topic_of(item)], place))
    return [items[place] for place in sorted(place for _turn, place in sorted(turns)[:MOST_LISTED])]


def _headlines(cards: list[Card]) -> list[dict[str, Any]]:
    """One for each topic, a price if it has one. Others fill the row."""
    charted = sorted((each for each in cards if each.publication.chart), key=lambda each: not _is_price(each))
    headlines: dict[str, dict[str, Any]] = {}
    topics = set()
    for card in charted:
        if card.publication.topic not in topics and (headline := _headline(card)):
            headlines[card.publication.slug] = headline
            topics.add(card.publication.topic)
    for card in charted:
        is_wanted = len(headlines) < FEWEST_HEADLINES and card.publication.slug not in headlines
        if is_wanted and (headline := _headline(card)):
            headlines[card.publication.slug] = headline
    return [headlines[slug] for slug in DECLARED if slug in headlines]


def _is_price(card: Card) -> bool:
    plotted = card.publication.chart.columns[0] if card.publication.chart else ""
    return any(each.name == plotted and each.unit == "EUR/MWh" for each in card.publication.columns)


def _headline(card: Card) -> dict[str, Any] | None:
    rows = [row for _, part in card.selection.parts() for row in part]
    chart, summary = charts.chart(card.selection, rows), charts.summary(card.selection, rows)
    return {"card": card, "summary": summary, "lines": charts.sketch(chart)} if chart and summary else None
