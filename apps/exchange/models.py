"""The archive: every file that came in or went out, byte for byte."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Self

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.core.models import Actor, Party, Revision, User, append_only
from apps.core.rules import calendar
from apps.exchange.rules.problems import Problem


class Blob(models.Model):
    """A file's bytes, kept once however often they are sent."""

    sha256 = models.CharField(primary_key=True, max_length=64)
    size = models.BigIntegerField()

    class Meta:
        triggers = [append_only()]


class Chunk(models.Model):
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="chunks", db_index=False)
    position = models.PositiveIntegerField()
    deflated = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["blob", "position"], name="chunk_once")]
        triggers = [append_only()]


class Status(models.TextChoices):
    QUEUED = "queued", "queued"
    TAKEN = "taken", "taken"
    REFUSED = "refused", "refused"
    SENT = "sent", "sent"


class DelegationQuerySet(models.QuerySet["Delegation"]):
    def visible_to(self, actor: Actor) -> Self:
        own = actor.party_id
        return self.all() if actor.is_operator else self.filter(Q(party=own) | Q(provider=own))

    def not_over(self, at: datetime | models.Expression) -> Self:
        return self.filter(Q(end=None) | Q(end__gt=at), withdrawn_at=None)

    def in_force(self, at: datetime | models.Expression) -> Self:
        return self.not_over(at).filter(start__lte=at)


class Delegation(models.Model):
    """A provider sends these kinds of file for a party, and fetches those that date from the period."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    provider = models.ForeignKey(Party, models.PROTECT, related_name="+")
    kinds = ArrayField(models.CharField(max_length=60))
    start = models.DateTimeField()
    end = models.DateTimeField(null=True)
    withdrawn_at = models.DateTimeField(null=True)

    objects = DelegationQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(condition=Q(end__gt=models.F("start")), name="delegation_lasts"),
            models.CheckConstraint(condition=~Q(party=models.F("provider")), name="delegation_to_another"),
        ]
        triggers = [pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete)]

    @property
    def first_day(self) -> date:
        return calendar.local(self.start).date()

    @property
    def last_day(self) -> date | None:
        return calendar.local(self.end).date() - calendar.DAY if self.end else None

    @property
    def files(self) -> Q:
        return Q(Q(sender=self.party_id) | Q(receiver=self.party_id), kind__in=self.kinds, at__gte=self.start)


SEALS: dict[str, Callable[[], Q]] = {}  # each kind's `sealed`, by its name


class MessageQuerySet(models.QuerySet["Message"]):
    def visible_to(self, actor: Actor) -> Self:
        if actor.is_operator:
            sealed = [Q(condition(), kind=kind, by_operator=False) for kind, condition in SEALS.items()]
            return self.filter(*(~each for each in sealed))
        own = actor.party_id
        # Until a provider's file is taken, it may be another principal's, sent under the wrong name.
        checked = Q(status__in=[Status.TAKEN, Status.SENT])
        seen = (Q(sender=own) & checked) | Q(receiver=own) | Q(brought_by=own) | Q(staff__overlap=actor.roles)
        if actor.agent:
            return self.filter(seen | Q(sender=own, brought_by=actor.agent))
        for delegation in Delegation.objects.in_force(models.functions.Now()).filter(provider=own):
            seen |= delegation.files & checked
        return self.filter(seen)


class Message(models.Model):
    """A file received or sent. Sender and receiver come from its header only once it is taken."""

    name = models.CharField(max_length=255)
    kind = models.CharField(max_length=60, blank=True)
    blob = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")
    status = models.CharField(max_length=10, choices=Status)
    sender = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    receiver = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    staff = ArrayField(models.CharField(max_length=30), default=list, help_text="Roles that see it too")
    at = models.DateTimeField("time", help_text="Of receipt, or of sending")
    recorded_at = models.DateTimeField(db_default=models.functions.Now())
    period = models.DateField(null=True)
    subject = models.CharField(max_length=255, blank=True, help_text="The name that all its versions share")
    revision = models.OneToOneField(Revision, models.PROTECT, null=True, related_name="message")

    brought_by = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    by_operator = models.BooleanField(default=False)
    attempts = models.PositiveSmallIntegerField(default=0)

    summary = models.TextField(blank=True)
    notes = models.JSONField(default=list)
    problems = models.JSONField(default=list)

    objects = MessageQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["subject"]),
            models.Index(fields=["period", "kind"]),
            models.Index(fields=["id"], condition=Q(status="queued"), name="message_queue"),
        ]
        triggers = [
            pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="verdict_is_final",
                operation=pgtrigger.Update,
                condition=~pgtrigger.Q(old__status="queued"),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("message", args=[self.id])

    @property
    def errors(self) -> list[str]:
        return [Problem(**problem).describe(self.name) for problem in self.problems]


class DeliveryQuerySet(models.QuerySet["Delivery"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.all() if actor.is_operator else self.filter(party=actor.party_id)


class Delivery(models.Model):
    """The files of one upload in the browser, so that their verdicts have an address."""

    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    entries = models.JSONField(help_text="Per file: its name, its message, and whether it was known")

    objects = DeliveryQuerySet.as_manager()
