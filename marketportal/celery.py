"""The Celery application, for `celery --app marketportal.celery worker` and `beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "marketportal.settings")

app = Celery("marketportal")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # web threads other than the first have no current application
