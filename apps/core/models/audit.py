"""The audit trail. The database refuses to change or delete an entry."""

from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.db.models import Q

from apps.core.models.actors import Actor
from apps.core.models.facts import append_only
from apps.core.models.parties import Party


class AuditQuerySet(models.QuerySet["AuditEntry"]):
    def visible_to(self, actor: Actor) -> Self:
        if actor.is_operator:
            return self.all()
        return self.filter(Q(parties__contains=[actor.party_id]) | Q(staff__overlap=actor.roles))


class AuditEntry(models.Model):
    at = models.DateTimeField(help_text="When the change counts as made")
    recorded_at = models.DateTimeField(db_default=models.functions.Now())
    action = models.TextField()
    subject = models.TextField()
    reason = models.TextField(blank=True)
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+", help_text="Who acted")
    author = models.TextField(blank=True, help_text="The user's name, or how the token starts")
    parties = ArrayField(models.CharField(max_length=40), default=list, help_text="Parties that see it")
    staff = ArrayField(models.CharField(max_length=30), default=list, help_text="Roles that see it")

    objects = AuditQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [GinIndex(fields=["parties"]), GinIndex(fields=["staff"])]
        triggers = [append_only()]
