from collections.abc import Iterator
from datetime import datetime

from celery import shared_task
from django.utils import timezone

from apps.core.rules.words import count
from apps.core.services import background, limits, mail


@shared_task(name="core.tick")
def tick() -> None:
    background.tick(timezone.now())


@shared_task(name="core.follow")
def follow() -> None:
    background.follow(timezone.now())


@shared_task(name="core.send_emails")
def send_emails() -> None:
    mail.send_waiting(timezone.now())


@background.last_duty
def send_waiting_emails(at: datetime) -> Iterator[str]:
    # The mail server lives in the present, whatever time `tick --at` names.
    if sent := mail.send_waiting(timezone.now()):
        yield f"Sent {count(sent, 'email')}."


@background.duty
def forget_rate_counts(at: datetime) -> list[str]:
    limits.forget_closed_windows(timezone.now())
    return []
