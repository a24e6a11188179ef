from django.db import models


class Heartbeat(models.Model):
    """One row: when a worker last finished a tick of the scheduler without a failure."""

    at = models.DateTimeField()
