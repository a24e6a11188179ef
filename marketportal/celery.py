"""The Celery application, for `celery --app marketportal.celery worker` and `beat`."""

import logging
import os
from typing import Any

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "marketportal.settings")

app = Celery("marketportal")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # web threads other than the first have no current application


@setup_logging.connect
def keep_our_logging(**signal: Any) -> None:
    """With a receiver here, Celery leaves the format and the level to LOGGING."""
    logging.captureWarnings(True)
