"""Letters of guarantee, and the calls on them (Balance Manual 6.5)."""

from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.contracts.models.base import PowerFact, has_a_day, one_at_a_time, party_link
from apps.contracts.models.register import Perimeter
from apps.core.models import Actor, one_version
from apps.runs.models import Result


class Guarantee(PowerFact):
    """A letter that the coordinator holds during [start, end)."""

    perimeter = models.CharField(max_length=16)
    bank = models.CharField(max_length=200)
    country = models.CharField(max_length=2)
    cents = models.BigIntegerField()
    start = models.DateField()
    end = models.DateField(null=True)
    reducing = models.BooleanField(default=True, help_text="A call lessens what the bank owes (6.5.15)")

    class Meta(PowerFact.Meta):
        constraints = [
            one_version("guarantee", "perimeter", "start"),
            has_a_day("guarantee"),
            one_at_a_time("one_letter_a_day", "perimeter"),
            models.CheckConstraint(condition=Q(cents__gt=0), name="guarantee_has_an_amount"),
        ]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(perimeter__in=Perimeter.held_by(actor))


class Call(PowerFact):
    perimeter = models.CharField(max_length=16, db_index=True)
    letter_start = models.DateField(help_text="With the perimeter, the key of the letter called")
    day = models.DateField()
    cents = models.BigIntegerField()
    reason = models.TextField()
    reference = models.CharField(max_length=100, blank=True, help_text="Such as the unpaid invoice's number")

    class Meta(PowerFact.Meta):
        constraints = [models.CheckConstraint(condition=Q(cents__gt=0), name="call_has_an_amount")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(perimeter__in=Perimeter.held_by(actor))

    def get_absolute_url(self) -> str:
        return reverse("perimeter", args=[self.perimeter])


class Review(Result):
    """One perimeter in a yearly review."""

    perimeter = models.CharField(max_length=16)
    party = party_link()
    volume_wh = models.BigIntegerField()
    basis = models.CharField(max_length=9)
    required_cents = models.BigIntegerField()
    deposited_cents = models.BigIntegerField()
    state = models.CharField(max_length=7)

    class Meta(Result.Meta):
        ordering = ["perimeter"]
