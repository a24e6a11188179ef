"""Schedules, what was answered to them, and the state of each delivery day."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.contracts.models.base import PowerFact, party_link
from apps.core.models import Actor, Revision, Role, SeriesField, Token, append_only, one_version
from apps.exchange.models import Message
from apps.nominations.rules.documents import Curve, Trade


class OwnQuerySet(models.QuerySet):
    def visible_to(self, actor: Actor) -> Self:
        return self.all() if actor.has_role(Role.POWER_COORDINATOR) else self.filter(party=actor.party_id)


class Schedule(PowerFact):
    """An accepted schedule. A higher version retires it whole."""

    class Kind(models.TextChoices):
        PARTY = "TPS"
        AREA = "CAS"  # the neighbour's, by party
        TOTAL = "CAX"  # the neighbour's, netted

    day = models.DateField()
    sender = models.CharField(max_length=16)
    kind = models.CharField(max_length=3, choices=Kind)
    party = party_link()
    identification = models.CharField(max_length=60)
    version = models.PositiveSmallIntegerField()
    dialect = models.CharField(max_length=3)

    class Meta(PowerFact.Meta):
        constraints = [one_version("schedule", "day", "sender", "kind")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(party=actor.party_id)


class Series(models.Model):
    schedule = models.ForeignKey(Schedule, models.PROTECT, related_name="series")
    identification = models.CharField(max_length=60)
    version = models.PositiveSmallIntegerField()
    business_type = models.CharField(max_length=3)
    flow = models.CharField(max_length=8)
    out_party = models.CharField(max_length=16, blank=True)
    in_party = models.CharField(max_length=16, blank=True)
    watts = SeriesField()

    class Meta:
        ordering = ["id"]
        triggers = [append_only()]

    @classmethod
    def of(cls, schedule: Schedule, curve: Curve) -> Self:
        return cls(
            schedule=schedule,
            identification=curve.identification,
            version=curve.version,
            business_type=curve.business_type,
            watts=curve.watts,
            **curve.trade._asdict(),
        )

    @property
    def curve(self) -> Curve:
        trade = Trade(self.flow, self.out_party, self.in_party)
        return Curve(self.identification, self.version, self.business_type, trade, self.watts)


class Choice(PowerFact):
    """A party opts for one of its two nominations across the border (7.3.2.6)."""

    class Side(models.TextChoices):
        HERE = "here", _("the nomination made here")
        NEIGHBOUR = "neighbour", _("the nomination made to the neighbour")

    day = models.DateField()
    perimeter = models.CharField(max_length=16)
    flow = models.CharField(max_length=8)
    side = models.CharField(max_length=9, choices=Side)

    class Meta(PowerFact.Meta):
        constraints = [one_version("border_choice", "day", "perimeter", "flow")]


class MovedGates(PowerFact):
    day = models.DateField()
    schedules = models.DateTimeField()
    border = models.DateTimeField()
    final = models.DateTimeField()
    reason = models.TextField()

    class Meta(PowerFact.Meta):
        constraints = [one_version("moved_gates", "day")]


class OpenDay(models.Model):
    """A day that has a schedule. The scheduler watches no other."""

    day = models.DateField(primary_key=True)
    gates_passed = models.PositiveSmallIntegerField(default=0, db_index=True)


class Answer(models.Model):
    """What became of a document that came in."""

    class Verdict(models.TextChoices):
        ACCEPTED = "accepted", _("accepted")
        REJECTED = "rejected", _("rejected")

    revision = models.OneToOneField(Revision, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    party = party_link(null=True)
    sender = models.CharField(max_length=60)
    day = models.DateField(null=True, db_index=True)
    sort = models.CharField(max_length=20)
    version = models.CharField(max_length=10, blank=True)
    verdict = models.CharField(max_length=8, choices=Verdict)
    reasons = models.JSONField(help_text="Pairs of code and text")
    reply = models.ForeignKey(Message, models.PROTECT, null=True, related_name="+")

    objects = OwnQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        triggers = [append_only()]


class Report(models.Model):
    """A document that the portal sent about a day. Its digest keeps it from being sent twice."""

    class Kind(models.TextChoices):
        ANOMALY = "anomaly", _("Anomaly report")
        INTERMEDIATE = "intermediate", _("Intermediate confirmation")
        FINAL = "final", _("Final confirmation")
        AREA = "CAS", _("Control area schedule")
        TOTAL = "CAX", _("Control area exchange")

    day = models.DateField(db_index=True)
    receiver = models.CharField(max_length=16)
    party = party_link()
    kind = models.CharField(max_length=12, choices=Kind)
    digest = models.CharField(max_length=64)
    message = models.OneToOneField(Message, models.PROTECT, related_name="+")

    objects = OwnQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        triggers = [append_only()]


class Sender(models.Model):
    """A token that is registered for nominations: the portal's form of a sender's address (7.2.7)."""

    token = models.OneToOneField(Token, models.PROTECT, related_name="+")
    party = party_link()
    registered_at = models.DateTimeField()
    valid_from = models.DateField()

    objects = OwnQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.party_id}, {self.token.prefix}"

    def get_absolute_url(self) -> str:
        return reverse("nominations-senders")
