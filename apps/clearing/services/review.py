"""What staff look at before they publish a run."""

from typing import Any

import numpy as np

from apps.clearing.models import AMOUNTS, LatePenalty, Series, Statement
from apps.clearing.services import published, results
from apps.runs.models import Run

CHECKS = (
    "negative_remainder",
    *(f"{name}_mismatch" for name in ("allocation", "hi", "ci", "di", "adjustment")),
)


def differs(run: Run, other: Run) -> bool:
    def figures(of: Run) -> set[tuple[Any, ...]]:
        rows = Series.objects.filter(run=of).values_list("supplier", "name", "counterpart", "values")
        return {(*key, np.asarray(values).tobytes()) for *key, values in rows}

    return figures(run) != figures(other)


def summary(run: Run) -> dict[str, Any]:
    statements = list(Statement.objects.filter(run=run).select_related("supplier"))
    primary = [each for each in statements if each.is_primary]
    zone = {row.name: int(np.sum(row.values)) for row in Series.objects.filter(run=run, supplier=None)}
    totals = {
        name: sum(getattr(each, name) for each in primary)
        for name in ("allocated_wh", "nominated_wh", "net_cents", "penalty_cents", *AMOUNTS)
    }
    baseline = Run.objects.filter(id=run.arguments["baseline"]).first()
    return {
        "stage": published.stage_of(run),
        "primary": primary,
        "secondary": [each for each in statements if not each.is_primary],
        "totals": totals,
        "zone": zone,
        "baseline": baseline,
        "changes": baseline and results.regularisation(statements, Statement.objects.filter(run=baseline)),
        "mismatches": run.flags.filter(flag__in=CHECKS).exists(),
        "later": Run.objects.published()
        .filter(job=run.job, period=run.period, arguments__stage__gt=run.arguments["stage"])
        .first(),
        "late": LatePenalty.objects.filter(run=run),
    }
