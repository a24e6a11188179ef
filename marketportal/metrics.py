"""What waits and what is late, in Prometheus's text format. It is read from the database, not the broker."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe

from apps.core.models import Actor, Email, Level, Party
from apps.core.rules import quarters
from apps.core.services import agenda
from apps.exchange.models import Message, Status
from apps.runs.models import Run, State
from apps.transparency.services import punctuality
from apps.transparency.services.punctuality import Verdict
from marketportal.models import Heartbeat

LOOK_BACK = timedelta(days=31)


def _gauge(name: str, about: str, values: Mapping[str, float] | float, label: str = "") -> Iterator[str]:
    """Labels are our own words and party ids, which need no escaping."""
    yield f"# HELP marketportal_{name} {about}"
    yield f"# TYPE marketportal_{name} gauge"
    if isinstance(values, Mapping):
        yield from (f'marketportal_{name}{{{label}="{key}"}} {value:.0f}' for key, value in values.items())
    else:
        yield f"marketportal_{name} {values:.0f}"


def _queues(at: datetime) -> Iterator[str]:
    queues = {
        "files": Message.objects.filter(status=Status.QUEUED).aggregate(depth=Count("id"), since=Min("at")),
        "runs": Run.objects.unfinished().aggregate(depth=Count("id"), since=Min("created_at")),
    }
    depths = {name: queue["depth"] for name, queue in queues.items()}
    depths["emails"] = Email.objects.filter(state=Email.State.WAITING).count()
    ages = {name: (at - (queue["since"] or at)).total_seconds() for name, queue in queues.items()}
    yield from _gauge("queue_depth", "Work that is waiting or under way.", depths, "queue")
    yield from _gauge("queue_age_seconds", "How long the oldest of it has waited.", ages, "queue")
    tick = Heartbeat.objects.first()
    last = tick.at.timestamp() if tick else 0
    yield from _gauge("last_tick_timestamp_seconds", "When the scheduler's duties last all succeeded.", last)


def _failures(at: datetime) -> Iterator[str]:
    failures = {
        "runs": Run.objects.filter(state=State.FAILED, created_at__gt=at - LOOK_BACK).count(),
        "emails": Email.objects.filter(state=Email.State.FAILED, tried_at__gt=at - LOOK_BACK).count(),
        "publications": len(punctuality.failing()),
    }
    yield from _gauge("failures", "Of the last 31 days; for publications, those failing now.", failures, "of")


def _deadlines(at: datetime) -> Iterator[str]:
    overdue = {
        party.id: sum(
            todo.deadline is not None and todo.deadline < at
            for todo in agenda.todos(Actor(party=party, level=Level.APPROVER), at)
        )
        for party in Party.objects.order_by("id")
    }
    yield from _gauge("missed_deadlines", "What a party still has to do past its deadline.", overdue, "party")
    today = quarters.day_of(at)
    verdicts = Counter(line.verdict for line in punctuality.report(today - LOOK_BACK, today, at))
    missed = {verdict.value: verdicts[verdict] for verdict in (Verdict.LATE, Verdict.MISSING)}
    yield from _gauge("missed_publications", "Due in the last 31 days, and not on time.", missed, "verdict")


def report(at: datetime) -> str:
    return "".join(f"{line}\n" for part in (_queues, _failures, _deadlines) for line in part(at))


@login_not_required
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    """For the operator, and for a monitor that sends MARKETPORTAL_METRICS_TOKEN."""
    token, given = settings.METRICS_TOKEN, request.headers.get("Authorization", "")
    is_monitor = token and constant_time_compare(given, f"Bearer {token}")
    if not (is_monitor or getattr(request.user, "is_superuser", False)):
        raise Http404
    return HttpResponse(report(timezone.now()), content_type="text/plain; version=0.0.4; charset=utf-8")
