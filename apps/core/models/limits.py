from django.db import models


class RateCount(models.Model):
    """How often someone did something in the window that is open."""

    key = models.CharField(primary_key=True, max_length=64, help_text="A keyed hash, so no address is kept")
    count = models.PositiveIntegerField()
    ends_at = models.DateTimeField()
