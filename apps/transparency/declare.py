"""The one declaration that makes a publication.

An app declares its publications in its `publications` module. Each gets a page with a chart and a table,
CSV, JSON and Excel, an OpenAPI entry, feed items and a line in the on-time report. For example:

    from apps.transparency import declare

    def months(at: datetime) -> Iterator[declare.Edition]:
        for month, stamp in declare.stamps(Temperature.objects.all(), "date", declare.Span.MONTH).items():
            days = Temperature.objects.current().filter(date__year=month.year, date__month=month.month)
            yield declare.Edition(month, days.order_by("date").values_list("date", "celsius"), stamp)

    declare.Publication(
        slug="gas-temperatures",
        topic=declare.Topic.GAS,
        title=_("Measured temperatures"),
        meaning=_("The mean temperature of each day, by which profiled customers are estimated."),
        source="Gas Code 3.5.2",
        audience=(Role.GAS_SUPPLIER, Role.GAS_TSO, Role.GAS_DSO),  # leave it out, and it is public
        staff=(Role.GAS_CLEARING,),
        span=declare.Span.MONTH,
        columns=(declare.day("date", _("Day")), declare.scaled("celsius", _("Temperature"), "°C", 6)),
        chart=declare.Chart("celsius"),
        editions=months,
        deadline=lambda month: calendar.instant(calendar.add_months(month, 1), time(23, 59)),
        schedule=_("By the end of the next month's first day"),
    )

`editions` says what there is to publish as of `at`. The portal asks it at every `tick`, after `load` and
after a run is published, and keeps a copy of the rows. Where they or their status differ from the last
copy, that is the period's next version, and the earlier ones stay. So an app stores no versions itself,
and the site never reads its tables. A period that `editions` no longer gives stays as it was; given with no
rows, it is withdrawn. For the results of a job, `editions=declare.from_runs("fskar", rows_of_a_run)`.

A series begins with `*declare.INTERVAL`, so that each row has its start and its end. Wrap a sum over
parties in `Aggregate(value, each_partys_part)` unless a rulebook orders it published. Titles and
labels are `gettext_lazy`; cells, notes and news are plain English.

In a test, `apps.transparency.services.publishing.publish_due(at)` publishes; then read
`/api/v1/public/<slug>/?format=csv` (or `json`) and `/transparency/<slug>/`. One with an audience is at
`/api/v1/publications/<slug>/` and `/publications/<slug>/`. A public page of the app's own extends
`transparency/base.html`, and is named in `links`. After a change in the browser,
`background.announce_change()` has a worker publish at once rather than within the minute.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Any, Literal

from django.db.models import DateField, Max, QuerySet, TextChoices
from django.db.models.functions import Trunc
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.runs.models import Run
from apps.transparency.models import Version
from apps.transparency.rules.columns import (
    Column,
    Kind,
    Words,
    day,
    instant,
    link,
    number,
    scaled,
    text,
    words,
)
from apps.transparency.rules.periods import Span
from apps.transparency.rules.sums import Aggregate

# The makers of columns are offered here too, so that a declaration needs one import.
__all__ = ["Aggregate", "Column", "Span", "day", "instant", "link", "number", "scaled", "text", "words"]

Rows = Iterable[Sequence[Any]]

INTERVAL = (instant("start", _("Start")), instant("end", _("End")))
# Every file ends with these, so that a figure never travels without its version.
VERSION_COLUMNS = (
    number("data_version", _("Version")),
    text("data_status", _("Status")),
    instant("published_at", _("Published")),
)
_SITE_PAGES = {"feed", "on-time", "data", "logo", "notices"}


class Topic(TextChoices):
    GAS = "gas", _("Gas")
    POWER = "power", _("Electricity")
    RESERVE = "reserve", _("Strategic reserve")
    FSKAR = "fskar", _("Settlement between TSOs")
    FLOWBASED = "flowbased", _("Flow-based market coupling")


@dataclass(frozen=True)
class Edition:
    """One period's rows, each with a value per column, in the order in which they are shown."""

    period: date | None  # any day of it; None where the publication has no span
    rows: Rows | Callable[[], Rows]  # a function, generator or queryset is read only when the stamp is new
    stamp: object = None  # cheap, and different whenever the rows may be; without one they are always read
    final: bool = True  # or else provisional
    at: datetime | None = None  # when it became known, or may be known: it is not published before
    note: str = ""  # an English sentence for the list of versions, such as the reason for a correction
    party: str = ""  # only this party of the audience sees it, and the staff
    due: datetime | Callable[[], datetime | None] | None = None  # in place of the publication's deadline
    more_columns: tuple[Column, ...] = ()  # after the declared ones, where the data decide which there are


@dataclass(frozen=True)
class News:
    """An event for the feed, in English. It is published once for its key, and not before its time."""

    key: str
    title: str
    text: str
    at: datetime


class Chart:
    """Columns of one unit against time. `by` names a column, each of whose values gets its own series."""

    def __init__(self, *columns: str, kind: Literal["step", "line", "bars"] = "step", by: str = "") -> None:
        self.columns, self.kind, self.by = columns, kind, by


@dataclass(frozen=True)
class Link:
    label: Words
    route: str  # the name of a route without arguments, open to the publication's audience


@dataclass(frozen=True, kw_only=True, eq=False)
class Publication:
    slug: str
    topic: Topic
    title: Words
    meaning: Words  # one sentence: what the figures mean
    source: str  # the rulebook's short name and section
    columns: tuple[Column, ...]
    editions: Callable[[datetime], Iterable[Edition]]
    span: Span | None = None  # None for a list that is replaced as a whole
    window: Span | None = None  # a longer span to show by default, where a period has only a row or two
    audience: tuple[str, ...] = ()  # roles; none means the public
    staff: tuple[str, ...] = ()  # roles that see every party's editions
    only_for: Words = ""  # narrows the audience to the parties with editions of their own, and says who
    chart: Chart | None = None
    deadline: Callable[[date], datetime] | None = None  # from a period's first day; every period is expected
    schedule: Words | Callable[[date], str] = ""  # when it is published; by day, if parameters move it
    news: Callable[[datetime], Iterable[News]] | None = None  # beside the item that each new version gets
    links: tuple[Link, ...] = ()

    def __post_init__(self) -> None:
        if fault := self._fault():
            raise ValueError(f"{self.slug}: {fault}")
        DECLARED[self.slug] = self

    def _fault(self) -> str:
        names = [column.name for column in (*self.columns, *VERSION_COLUMNS)]
        numbers = {column.name for column in self.columns if column.kind is Kind.NUMBER}
        if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", self.slug) or self.slug in {*DECLARED, *_SITE_PAGES}:
            return "the slug is taken, or is not lower-case words with hyphens"
        if len(set(names)) < len(names):
            return "two columns have one name"
        if "start" in names and "end" not in names:
            return "an interval needs its end"
        if self.deadline and not self.span:
            return "a deadline needs a span"
        if self.chart and not (
            self.time_column and set(self.chart.columns) <= numbers and self.chart.by in ("", *names)
        ):
            return "a chart needs a day or an instant, and columns of numbers"
        return ""

    @property
    def is_public(self) -> bool:
        return not self.audience

    @property
    def time_column(self) -> Column | None:
        timed = [
            column for kind in (Kind.INSTANT, Kind.DAY) for column in self.columns if column.kind is kind
        ]
        return next(iter(timed), None)

    def schedule_on(self, day: date) -> Words:
        return self.schedule(day) if callable(self.schedule) else self.schedule

    def is_open_to(self, actor: Actor) -> bool:
        if self.is_public or actor.has_role(*self.staff):
            return True
        own = Version.objects.filter(publication=self.slug, party=actor.party_id)
        return actor.has_role(*self.audience) and (not self.only_for or own.exists())


DECLARED: dict[str, Publication] = {}


def from_runs(
    job: str, rows: Callable[[Run], Rows], *, final: Callable[[Run], bool] = lambda run: True
) -> Callable[[datetime], Iterator[Edition]]:
    """An edition for each period of a job, from the run that was published last."""

    def editions(at: datetime) -> Iterator[Edition]:
        runs = Run.objects.published().filter(job=job).order_by("period", "-published_at", "-id")
        for run in runs.distinct("period").defer("sources", "parameters"):
            yield Edition(run.period, partial(rows, run), run.id, final(run))

    return editions


def stamp(*facts: QuerySet) -> str:
    """Changes when one of these facts does. Give all their rows, not only the current ones."""
    return str([tuple(rows.aggregate(Max("added"), Max("retired")).values()) for rows in facts])


def stamps(facts: QuerySet, field: str, span: Span) -> dict[date, str]:
    """As `stamp`, for each period that a date or time field falls in."""
    periods = facts.annotate(issued_for=Trunc(field, span.value, output_field=DateField()))
    changes = periods.order_by("issued_for").values_list("issued_for").annotate(Max("added"), Max("retired"))
    return {period: f"{added} {retired}" for period, added, retired in changes}
