"""What happens around a month's figures: the steps of its calendar, and disputes."""

from typing import Self

import pghistory
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.clearing.models.results import AMOUNTS, Statement
from apps.core.models import Actor, Role, User


class Milestone(models.Model):
    """A step of a month's calendar that has been taken, and is not taken again."""

    OPENED = "opened"

    month = models.DateField()
    step = models.CharField(max_length=60)
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["month", "step"], name="milestone_once")]


class Outcome(models.TextChoices):
    OPEN = "open", pgettext_lazy("dispute", "open")
    UPHELD = "upheld", _("upheld")
    REJECTED = "rejected", _("rejected")


class DisputeQuerySet(models.QuerySet["Dispute"]):
    def visible_to(self, actor: Actor) -> Self:
        return (
            self.all()
            if actor.has_role(Role.GAS_CLEARING)
            else self.filter(statement__supplier=actor.party_id)
        )


LINES = {"allocation": _("Allocation"), **AMOUNTS}


@pghistory.track()
class Dispute(models.Model):
    """A supplier's objection to a line of its statement. It changes no figure: a new run does."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="disputes")
    line = models.CharField(max_length=20, choices=LINES)
    day = models.DateField(null=True)
    grounds = models.TextField()
    raised_at = models.DateTimeField()
    raised_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.OPEN)
    answer = models.TextField(blank=True)
    answered_at = models.DateTimeField(null=True)

    objects = DisputeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return reverse("gas-dispute", args=[self.id])
