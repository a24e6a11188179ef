"""Which deadlines were kept, and which come next."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Exists, Min, OuterRef, QuerySet, TextChoices

from apps.core.rules import calendar, quarters
from apps.core.rules.words import listed, quoted
from apps.transparency.declare import DECLARED, Publication
from apps.transparency.models import Deadline, Version, Watch
from apps.transparency.rules import queries
from apps.transparency.rules.periods import Span

# How many periods after its own a deadline may fall.
_LONGEST_DELAY = {Span.DAY: 62, Span.MONTH: 16, Span.YEAR: 2}
_MOST_AT_ONCE = 2000


class Verdict(TextChoices):
    ON_TIME = "on_time", "on time"
    LATE = "late", "late"
    MISSING = "missing", "missing"
    HISTORY = "history", "loaded as history"
    DUE = "due", "due"


PAST = [each for each in Verdict if each is not Verdict.DUE]


@dataclass(frozen=True)
class Line:
    publication: Publication
    period: date | None
    due_at: datetime
    published_at: datetime | None
    verdict: Verdict

    @property
    def delay(self) -> timedelta | None:
        return self.published_at - self.due_at if self.published_at and self.verdict is Verdict.LATE else None

    @property
    def period_name(self) -> str:
        return self.publication.span.words(self.period) if self.publication.span and self.period else ""


def note_deadlines(publication: Publication, since: datetime, at: datetime) -> None:
    """Keeps each deadline up to the next that is still open. One that has passed no longer moves."""
    span, known = publication.span, Deadline.objects.filter(publication=publication.slug)
    if not (span and publication.deadline):
        return
    passed = known.filter(due_at__lte=at).order_by("period").last()
    later = known.filter(period__gt=passed.period) if passed else known
    coming = dict(later.values_list("period", "due_at"))
    if passed:
        start = span.plus(passed.period)
    else:
        start = min(coming) if coming else _first_owed(span, publication.deadline, since)
    versions = Version.objects.filter(publication=publication.slug, period__gte=start)
    published = set(versions.values_list("period", flat=True))
    for period in (span.plus(start, offset) for offset in range(_MOST_AT_ONCE)):
        due_at = publication.deadline(period)
        if due_at >= since and coming.get(period) != due_at:
            known.update_or_create({"due_at": due_at}, publication=publication.slug, period=period)
        if due_at > at and period not in published:
            break


def _first_owed(span: Span, deadline: Callable[[date], datetime], since: datetime) -> date:
    """Goes back to the earliest period whose deadline had not passed by then."""
    period = span.first(quarters.day_of(since))
    for _ in range(_LONGEST_DELAY[span]):
        if deadline(span.plus(period, -1)) < since:
            break
        period = span.plus(period, -1)
    return period


def _open() -> QuerySet[Deadline]:
    met = Version.objects.filter(publication=OuterRef("publication"), period=OuterRef("period"))
    return Deadline.objects.filter(~Exists(met), publication__in=DECLARED)


def upcoming(publications: Iterable[Publication], at: datetime) -> list[Line]:
    """Each publication's next deadline, the nearest first."""
    coming = _open().filter(due_at__gt=at, publication__in=[each.slug for each in publications])
    first = coming.order_by("publication", "due_at").distinct("publication")
    lines = [Line(DECLARED[each.publication], each.period, each.due_at, None, Verdict.DUE) for each in first]
    return sorted(lines, key=lambda line: line.due_at)


def report(first: date, last: date, at: datetime) -> list[Line]:
    """The deadlines of those days that were met or have passed, the latest first. No line names a party."""
    days = {"due_at__gte": quarters.midnight(first), "due_at__lt": quarters.midnight(last + calendar.DAY)}
    since = dict(Watch.objects.values_list("publication", "since"))
    versions = Version.objects.filter(publication__in=DECLARED, **days)
    lines = []
    for slug, period, due_at, published_at in versions.values_list(
        "publication", "period", "due_at"
    ).annotate(Min("published_at")):
        assert due_at is not None
        missed = Verdict.HISTORY if due_at < (since[slug] or due_at) else Verdict.LATE
        verdict = Verdict.ON_TIME if published_at <= due_at else missed
        lines.append(Line(DECLARED[slug], period, due_at, published_at, verdict))
    lines += [
        Line(DECLARED[each.publication], each.period, each.due_at, None, Verdict.MISSING)
        for each in _open().filter(due_at__lte=at, **days)
    ]
    return sorted(lines, key=lambda line: (line.due_at, line.publication.slug), reverse=True)


def failing() -> list[Publication]:
    """Those whose last update failed, so that their figures may be behind."""
    slugs = Watch.objects.filter(has_failed=True, publication__in=DECLARED).values_list("publication")
    return [DECLARED[slug] for (slug,) in slugs]


def asked(options: Mapping[str, str], at: datetime) -> tuple[date, date, list[Line]]:
    """The days and the lines that an address asks for: by default the last twelve months and the next."""
    query, today = queries.parse(options), quarters.day_of(at)
    last = query.last or max(calendar.add_months(today, 2) - calendar.DAY, query.first or today)
    first = query.first or calendar.add_months(last, -13)
    queries.check_range(first, last)
    slug, verdict = query.equal.get("publication"), query.equal.get("verdict")
    if slug and slug not in DECLARED:
        raise queries.BadQuery("publication", f"There is no publication {quoted(slug)}.")
    if verdict and verdict not in PAST:
        raise queries.BadQuery("verdict", f"{quoted(verdict)} is not {listed(PAST, conjunction='or')}.")
    lines = report(first, last, at)
    return (
        first,
        last,
        [line for line in lines if slug in (None, line.publication.slug) and verdict in (None, line.verdict)],
    )
