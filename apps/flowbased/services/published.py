"""Finds the runs that count."""

from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

from apps.flowbased.models import HourResult
from apps.runs.models import Run

JOB = "flowbased"
AUCTION_JOB = "flowbased-auction"


def binding(job: str = JOB) -> QuerySet[Run]:
    """Each day's published run that no other has superseded, the earliest day first."""
    return Run.objects.published().filter(job=job, superseded_by=None).order_by("period")


def coupled() -> QuerySet[Run]:
    return binding().filter(
        Exists(HourResult.objects.filter(run=OuterRef("pk"), welfare_cents__isnull=False))
    )


def latest(day: date, job: str = JOB) -> Run | None:
    return binding(job).filter(period=day).first()


def has_market(run: Run) -> bool:
    return HourResult.objects.filter(run=run, welfare_cents__isnull=False).exists()
