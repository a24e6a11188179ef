"""Each supplier's own part of the Clearing's results, from the binding run of the month's latest stage."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from functools import partial

from django.utils.translation import gettext_lazy as _

from apps.clearing.models import Series, Statement
from apps.clearing.parameters import CLEARING_DEADLINES
from apps.clearing.rules.allocation import Account, Term
from apps.clearing.services import published
from apps.core.rules import gasdays
from apps.core.rules.amounts import Ints
from apps.core.rules.gasdays import HOUR, GasMonth
from apps.gas_data.publications import common
from apps.gas_data.publications.zone import PENALTY_COLUMNS
from apps.runs.models import Run
from apps.transparency import declare

Rows = Iterator[tuple[object, ...]]

results = partial(
    common.for_suppliers,
    span=declare.Span.MONTH,
    deadline=common.in_force(common.after_clearing),
    schedule=common.worded(
        CLEARING_DEADLINES[0],
        lambda day: f"By 06:00 on working day {day} of the next month, and revised at M+3 and M+15",
    ),
)


def _editions(rows: Callable[[Run, str], Rows]) -> Callable[[datetime], Iterable[declare.Edition]]:
    def editions(at: datetime) -> Iterator[declare.Edition]:
        runs = Run.objects.published().filter(job=published.JOB).defer("sources", "parameters")
        # Whoever had a part in an earlier run is asked too, so that a part which is gone is withdrawn.
        suppliers: dict[date, set[str]] = defaultdict(set)
        for month, supplier in Statement.objects.filter(run__in=runs).values_list("month", "supplier"):
            suppliers[month].add(supplier)
        by_stage = sorted(runs, key=lambda run: (published.stage_of(run).number, run.id))
        for month, run in {run.period: run for run in by_stage}.items():
            stage = published.stage_of(run)
            note = f"From the clearing at {stage}."
            for supplier in sorted(suppliers[month]):
                yield declare.Edition(
                    month, rows(run, supplier), run.id, stage.status == "FV", note=note, party=supplier
                )

    return editions


def _series(run: Run, supplier: str) -> dict[tuple[str, str], Ints]:
    rows = Series.objects.filter(run=run, supplier=supplier).values_list("name", "counterpart", "values")
    return {(name, counterpart): values for name, counterpart, values in rows}


def _allocation(run: Run, supplier: str) -> Rows:
    if not Statement.objects.filter(run=run, supplier=supplier).exists():
        return
    month, series = GasMonth(run.period), _series(run, supplier)
    terms = {(Term(name), other): wh for (name, other), wh in series.items() if name in list(Term)}
    own, allocated = Account(month, terms).own, series.get(("allocated", ""))
    for position, (day, hour) in enumerate(month.hours):
        start = gasdays.start_of(day) + HOUR * (hour - 1)
        yield (
            day,
            start,
            start + HOUR,
            supplier,
            own[position],
            None if allocated is None else allocated[position],
        )


results(
    slug="gas-allocations",
    title=_("Allocation of quantities"),
    meaning=_(
        "Your customers' load in each hour and, for a primary supplier, the allocation that adds the firm "
        "volumes and the modulation that it sold."
    ),
    columns=(
        common.GAS_DAY,
        *declare.INTERVAL,
        common.SUPPLIER,
        common.kwh("own_kwh", _("Own load")),
        common.kwh("balanced_kwh", _("Allocation")),
    ),
    chart=declare.Chart("own_kwh", "balanced_kwh", by="supplier"),
    editions=_editions(_allocation),
)


def _balance(run: Run, supplier: str) -> Rows:
    """Only a primary supplier has one."""
    month, series = GasMonth(run.period), _series(run, supplier)
    if ("di", "") in series:
        columns = [
            series[name, ""] for name in ("di", "adjustment_cents", "hi_cents", "ci_cents", "di_cents")
        ]
        columns[2] = month.by_day(columns[2])
        yield from ((day, supplier, *values) for day, *values in zip(month.days, *columns, strict=True))


results(
    slug="gas-supplier-balance",
    title=_("Adjustment energy and penalties by supplier"),
    meaning=_(
        "A primary supplier's adjustment energy and share of the zone's penalties for each day; a positive "
        "amount of adjustment is paid to the supplier."
    ),
    columns=(
        common.GAS_DAY,
        common.SUPPLIER,
        common.kwh("adjustment_kwh", _("Adjustment energy")),
        common.eur("adjustment_eur", _("Amount of adjustment")),
        *PENALTY_COLUMNS,
    ),
    chart=declare.Chart("adjustment_eur", kind="bars", by="supplier"),
    editions=_editions(_balance),
)
