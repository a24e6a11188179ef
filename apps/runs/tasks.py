from collections.abc import Iterator
from datetime import datetime

from celery import shared_task

from apps.core.services import background
from apps.runs.models import Run
from apps.runs.services import parts, running


@shared_task(name="runs.calculate")
def calculate(run_id: int) -> None:
    if Run.objects.filter(id=run_id).exists():
        running.calculate(run_id)


@shared_task(name="runs.calculate_part")
def calculate_part(part_id: int) -> None:
    parts.calculate(part_id)


@background.duty
def queue_abandoned_runs(at: datetime) -> Iterator[str]:
    """A run whose lock is free has no process at work on it."""
    for run in Run.objects.unfinished():
        with background.exclusively("run", run.id) as abandoned:
            pass
        if abandoned:
            background.enqueue("runs.calculate", run.id)
            yield f"Queued again: {run}."
