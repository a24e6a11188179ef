"""What the flow-based publications share."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.core.rules import calendar
from apps.flowbased.models import ConstraintResult, HourResult, Source
from apps.flowbased.rules import hours, units
from apps.flowbased.services import published
from apps.runs.models import Run
from apps.transparency import declare

HUB = declare.text("hub", _("Hub"))
DIRECTION = (declare.text("from", _("From hub")), declare.text("to", _("To hub")))
SOURCE = declare.words("source", _("Domain"), dict(Source.choices))
LABEL = declare.text("label", _("Fixed label"))
DOMAIN_PAGE = declare.Link(_("See the domains and what set the prices"), "flowbased-days")


def mw(name: str, label: Any) -> declare.Column:
    return declare.number(name, label, "MW")


def eur(name: str, label: Any, unit: str = "EUR") -> declare.Column:
    return declare.scaled(name, label, unit, 2)


MARGINS = (
    mw("fmax_mw", "Fmax"),
    mw("fref_mw", "Fref"),
    mw("f0_mw", "F0"),
    mw("frm_mw", _("FRM")),
    mw("fav_mw", _("FAV")),
    mw("amr_mw", _("AMR")),
    mw("nominated_mw", _("Nominated")),
    mw("ram_mw", _("RAM")),
)


def margins(row: ConstraintResult) -> list[object]:
    return [units.mw(getattr(row, column.name.replace("_mw", "_w"))) for column in MARGINS]


def interval(row: Any) -> tuple[datetime, datetime]:
    return row.start, row.start + hours.HOUR


def fixed_label(name: str) -> str:
    """The same on every day, so that a constraint can be followed without its name (Flow-Based 9.3.1)."""
    return f"CB-{hashlib.sha256(name.encode()).hexdigest()[:10].upper()}"


def hubs_by_run(runs: QuerySet[Run]) -> dict[int, set[str]]:
    found: dict[int, set[str]] = defaultdict(set)
    for run, hubs in HourResult.objects.filter(run__in=runs).order_by().values_list("run", "hubs").distinct():
        found[run].update(hubs)
    return found


def ptdf_columns(hubs: set[str]) -> tuple[declare.Column, ...]:
    return tuple(declare.number(f"ptdf_{hub}", f"PTDF {hub}") for hub in sorted(hubs))


class Ptdfs:
    """The PTDFs of some runs, whose hubs may differ from hour to hour."""

    def __init__(self, *runs: Run) -> None:
        self._own = dict(HourResult.objects.filter(run__in=runs).values_list("start", "hubs"))
        self.hubs = sorted({hub for hubs in self._own.values() for hub in hubs})

    def of(self, row: ConstraintResult) -> list[object]:
        given = dict(zip(self._own[row.start], row.ptdfs, strict=True))
        return [units.decimal(given.get(hub)) for hub in self.hubs]


def day_before(clock: time) -> Callable[[date], datetime]:
    return lambda day: calendar.instant(day - calendar.DAY, clock)


def daily(
    rows: Callable[[Run], declare.Rows],
    runs: Callable[[], QuerySet[Run]] = published.binding,
    *,
    with_ptdfs: bool = False,
    not_before: Callable[[date], datetime] | None = None,
    due: Callable[[Run], datetime | None] = lambda run: None,
) -> Callable[[datetime], Iterator[declare.Edition]]:
    def editions(at: datetime) -> Iterator[declare.Edition]:
        hubs = hubs_by_run(runs()) if with_ptdfs else {}
        for run in runs().defer("sources", "parameters", "arguments"):
            yield declare.Edition(
                run.period,
                partial(rows, run),
                run.id,
                at=not_before(run.period) if not_before else None,
                due=due(run),
                more_columns=ptdf_columns(hubs.get(run.id, set())),
            )

    return editions


publication = partial(declare.Publication, topic=declare.Topic.FLOWBASED, span=declare.Span.DAY)
