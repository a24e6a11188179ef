from typing import Any

from celery import Task
from celery.signals import task_success
from django.utils import timezone

from marketportal.models import Heartbeat


@task_success.connect
def note_tick(sender: Task, **signal: Any) -> None:
    if sender.name == "core.tick":
        Heartbeat.objects.update_or_create(id=1, defaults={"at": timezone.now()})
