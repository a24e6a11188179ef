from celery import shared_task
from django.utils import timezone

from apps.core.services import background


@shared_task(name="core.tick")
def tick() -> None:
    background.tick(timezone.now())


@shared_task(name="core.follow")
def follow() -> None:
    background.follow(timezone.now())
