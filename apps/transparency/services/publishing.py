"""Publishes what has fallen due: a copy of each edition that is new or has changed, and its feed item."""

import logging
from datetime import date, datetime

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import Max
from django.db.models.functions import Least
from django.utils import translation

from apps.core.rules.words import count
from apps.transparency.declare import DECLARED, Edition, Publication
from apps.transparency.models import FeedItem, Version, Watch
from apps.transparency.services import punctuality
from apps.transparency.services.copying import Copier

logger = logging.getLogger(__name__)


def publish_due(at: datetime) -> list[str]:
    """Says what it did, and is safe to repeat. A publication that fails doesn't hold up the others."""
    done = []
    for publication in DECLARED.values():
        try:
            if versions := publish(publication, at):
                done.append(f"Published {publication.slug}: {count(len(versions), 'version')}.")
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            logger.exception("%s could not be published.", publication.slug)
            Watch.objects.update_or_create({"has_failed": True}, publication=publication.slug)
            done.append(f"{publication.slug} could not be published. The log has the cause.")
    return done


@transaction.atomic
def publish(publication: Publication, at: datetime) -> list[Version]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_advisory_xact_lock(hashtext('publication'), hashtext(%s))", [publication.slug]
        )
    at = _not_backwards(publication, at)
    watch, _ = Watch.objects.get_or_create(publication=publication.slug)
    stamps, copier = dict(watch.stamps), Copier(publication, at, dict(watch.sums))
    with translation.override(None):
        for edition in publication.editions(at):
            period = _period(publication, edition)
            key, stamp = f"{period} {edition.party}", f"{edition.stamp} {edition.final}"
            if (edition.at and edition.at > at) or (edition.stamp is not None and stamps.get(key) == stamp):
                continue
            stamps[key] = stamp
            copier.offer(edition, period)
        versions = copier.finish()
        if publication.is_public:
            _announce(publication, versions, at)
    if versions or (stamps, copier.ledger) != (watch.stamps, watch.sums) or watch.has_failed:
        watch.stamps, watch.sums, watch.has_failed = stamps, copier.ledger, False
        watch.since = watch.since or (at if versions else None)
        watch.save()
    if watch.since:
        punctuality.note_deadlines(publication, watch.since, at)
    return versions


def _not_backwards(publication: Publication, at: datetime) -> datetime:
    """A tick for a past time must not bring back what was true then. One for the future sets no floor."""
    versions = Version.objects.filter(publication=publication.slug)
    return max(at, versions.aggregate(last=Max(Least("published_at", "recorded_at")))["last"] or at)


def _period(publication: Publication, edition: Edition) -> date | None:
    if edition.party and publication.is_public:
        raise ValueError("A public publication has no edition for one party.")
    if (edition.period is None) != (publication.span is None):
        raise ValueError("An edition has a period if its publication has a span, and only then.")
    return publication.span.first(edition.period) if publication.span and edition.period else None


def _announce(publication: Publication, versions: list[Version], at: datetime) -> None:
    """Periods that come together share one item, so that loaded history doesn't flood the feed."""
    items = []
    if versions:
        last = max(versions, key=lambda version: version.period or date.min)
        text = _news_of(publication, versions, last)
        items.append(FeedItem(key=f"version-{last.id}", text=text, period=last.period, at=at))
    if publication.news:
        known = set(FeedItem.objects.filter(publication=publication.slug).values_list("key", flat=True))
        fresh = {each.key: each for each in publication.news(at) if each.at <= at and each.key not in known}
        items += [FeedItem(**vars(each)) for each in fresh.values()]
    for item in items:
        item.publication = publication.slug
    FeedItem.objects.bulk_create(items)


def _news_of(publication: Publication, versions: list[Version], last: Version) -> str:
    span = publication.span
    if not (span and last.period):
        return f"Version {last.number} is published."
    period = span.words(last.period)
    if len(versions) > 1:
        first = span.words(min(version.period for version in versions if version.period))
        return f"Figures for {len(versions)} periods are published, from {first} to {period}."
    if not last.row_count:
        return f"The figures for {period} are withdrawn."
    if last.is_final:
        return f"Final figures for {period} are published as version {last.number}."
    return f"Provisional figures for {period} are published as version {last.number}."
