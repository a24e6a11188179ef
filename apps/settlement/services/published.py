"""The runs and balances that bind."""

from datetime import date

from django.db.models import QuerySet

from apps.runs.models import Run, State
from apps.settlement.models import Balance

JOB = "power"


def runs() -> QuerySet[Run]:
    """The published run of each month that no later one supersedes."""
    return Run.objects.filter(job=JOB, state=State.PUBLISHED, superseded_by=None)


def is_invoiced(month: date) -> bool:
    return runs().filter(period=month).exists()


def balances() -> QuerySet[Balance]:
    return Balance.objects.filter(run__in=runs())
