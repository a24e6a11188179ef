"""The archive: every file that came in or went out, byte for byte."""

from typing import Self

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.core.models import Actor, Party, Revision, User, append_only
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


class MessageQuerySet(models.QuerySet["Message"]):
    def visible_to(self, actor: Actor) -> Self:
        if actor.is_operator:
            return self.all()
        own = actor.party_id
        return self.filter(
            Q(sender=own) | Q(receiver=own) | Q(brought_by=own) | Q(staff__overlap=actor.roles)
        )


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
