from collections.abc import Iterator
from datetime import datetime

from celery import shared_task

from apps.core.rules.words import count
from apps.core.services import background
from apps.exchange.models import Message, Status
from apps.exchange.services import intake


@shared_task(name="exchange.take_queued")
def take_queued() -> None:
    intake.take_queued()


@background.duty
def queue_waiting_files(at: datetime) -> Iterator[str]:
    if waiting := Message.objects.filter(status=Status.QUEUED).count():
        background.enqueue("exchange.take_queued")
        yield f"Queued again: {count(waiting, 'file')} waiting to be checked."
