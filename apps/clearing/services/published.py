"""Finds the runs that are binding."""

from django.db.models import QuerySet

from apps.clearing.rules.stages import Stage
from apps.core.rules.gasdays import GasMonth
from apps.runs.models import Run

JOB = "gas"


def stage_of(run: Run) -> Stage:
    return Stage(GasMonth(run.period), run.arguments["stage"])


def runs(stage: Stage) -> QuerySet[Run]:
    """The stage's published runs, the binding one first."""
    return Run.objects.published().filter(job=JOB, period=stage.month.first, variant=str(stage))


def baseline(stage: Stage) -> Run | None:
    """The last published earlier stage, against which this one is regularised."""
    return next((run for earlier in stage.earlier if (run := runs(earlier).first())), None)
