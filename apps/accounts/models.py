"""Invitations, and the operator's rule on second factors."""

from datetime import datetime
from typing import Self

from django.db import models

from apps.core.models import Level, Party
from apps.core.models.parties import AdministeredQuerySet


class InvitationQuerySet(AdministeredQuerySet):
    def open(self, at: datetime) -> Self:
        return self.filter(state=Invitation.State.OPEN, expires_at__gt=at)


class Invitation(models.Model):
    """Whoever holds its link may join the party, once. Only the link's hash is kept."""

    class State(models.TextChoices):
        OPEN = "open", "open"
        ACCEPTED = "accepted", "accepted"
        WITHDRAWN = "withdrawn", "withdrawn"

    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    email = models.EmailField()
    level = models.PositiveSmallIntegerField(choices=Level)
    is_admin = models.BooleanField()
    digest = models.CharField(max_length=64, unique=True)
    author = models.TextField(blank=True)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]


class Policy(models.Model):
    """One row at most. Without it, nobody needs a second factor."""

    class Required(models.TextChoices):
        NOBODY = "nobody", "Nobody: each user chooses"
        STAFF = "staff", "Operators and the markets' staff"
        EVERYONE = "everyone", "Every user"

    totp = models.CharField(max_length=10, choices=Required, default=Required.NOBODY)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_policy")]
