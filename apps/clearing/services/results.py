"""The rows in which a run keeps its findings, each with the party that may see it."""

from collections.abc import Iterable

from apps.clearing.models import AMOUNTS, Series, Statement
from apps.clearing.rules.stages import Stage
from apps.clearing.services.allocating import Allocated
from apps.clearing.services.settling import Settled
from apps.metering.services.snapshot import Snapshot
from apps.runs.models import Run

# With fewer primary suppliers, the sum of everyone's weights would tell one of them the other's.
SUMS_SHOWN_FROM = 3


def statements(
    run: Run, stage: Stage, snapshot: Snapshot, allocated: Allocated, settled: Settled
) -> list[Statement]:
    rows = []
    for supplier, account in allocated.accounts.items():
        row = Statement(
            run=run,
            audience=[supplier],
            supplier_id=supplier,
            month=stage.month.first,
            stage=stage.number,
            is_primary=supplier in allocated.primary,
            own_wh=int(account.own.sum()),
            sources=sorted(snapshot.own_sources.get(supplier, ())),
        )
        if row.is_primary:
            total = {
                name: int(values[allocated.primary.index(supplier)].sum())
                for name, values in settled.suppliers.items()
            }
            row.allocated_wh, row.nominated_wh = total["allocated"], total["nominated"]
            for name in AMOUNTS:
                setattr(row, name, total[name])
        rows.append(row)
    return rows


def series(run: Run, allocated: Allocated, settled: Settled) -> list[Series]:
    primary = allocated.primary
    rows = [
        Series(
            run=run, audience=[supplier], supplier_id=supplier, name=term, counterpart=counterpart, values=wh
        )
        for supplier, account in allocated.accounts.items()
        for (term, counterpart), wh in account.terms.items()
    ]
    rows += [
        Series(run=run, audience=[supplier], supplier_id=supplier, name=name, values=values[at])
        for at, supplier in enumerate(primary)
        for name, values in settled.suppliers.items()
    ]
    for name, values in settled.zone.items():
        withheld = name.endswith("_weights") and len(primary) < SUMS_SHOWN_FROM
        rows.append(Series(run=run, audience=[] if withheld else primary, name=name, values=values))
    return rows


def regularisation(now: Iterable[Statement], before: Iterable[Statement]) -> dict[str, dict[str, int]]:
    """Per primary supplier of either stage, each amount less the earlier one."""
    changes: dict[str, dict[str, int]] = {}
    for sign, rows in ((1, now), (-1, before)):
        for row in (each for each in rows if each.is_primary):
            own = changes.setdefault(row.supplier_id, dict.fromkeys(AMOUNTS, 0))
            for name in AMOUNTS:
                own[name] += sign * getattr(row, name)
    return dict(sorted(changes.items()))
