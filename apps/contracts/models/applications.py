"""Contracts, their annexes and letters of guarantee, on their way to being concluded (Balance Manual 6.3)."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.contracts.models.base import PowerFact, party_link
from apps.contracts.models.register import KINDS
from apps.core.models import Actor, Role, append_only, one_version
from apps.exchange.models import Blob


class PrivateQuerySet(models.QuerySet):
    """Rows that only their party and the coordinator see."""

    def visible_to(self, actor: Actor) -> Self:
        if actor.has_role(Role.POWER_COORDINATOR):
            return self.all()
        return self.filter(**{getattr(self.model, "OWNER", "party"): actor.party_id})


class Document(models.Model):
    """An offer, a signed copy, or the scan of a letter."""

    party = party_link()
    name = models.CharField(max_length=255)
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    objects = PrivateQuerySet.as_manager()

    class Meta:
        triggers = [append_only()]

    def get_absolute_url(self) -> str:
        return reverse("contract-document", args=[self.id])


class Wording(PowerFact):
    """The coordinator's own text for a kind of document, in place of the one that comes with the portal."""

    kind = models.CharField(max_length=20)
    language = models.CharField(max_length=2)
    text = models.TextField()

    class Meta(PowerFact.Meta):
        constraints = [one_version("wording", "kind", "language")]

    def __str__(self) -> str:
        return f"{self.kind}.{self.language}"

    def get_absolute_url(self) -> str:
        return reverse("wordings")


class State(models.TextChoices):
    REQUESTED = "requested", _("requested")
    OFFERED = "offered", _("offered")
    SIGNED = "signed", _("signed")
    CONCLUDED = "concluded", _("concluded")
    REJECTED = "rejected", _("rejected")
    WITHDRAWN = "withdrawn", _("withdrawn")
    TERMINATED = "terminated", _("terminated")


OPEN = (State.REQUESTED, State.OFFERED, State.SIGNED)
LIVE = (*OPEN, State.CONCLUDED)


class Agreement(models.Model):
    """What a contract and an annex share: the request, the offer, the signed copy and its acceptance."""

    state = models.CharField(_("State"), max_length=10, choices=State, default=State.REQUESTED)
    licence = models.CharField(max_length=200, blank=True, help_text="The reference of the supply licence")
    annual_wh = models.BigIntegerField(default=0)
    points = models.PositiveIntegerField(default=0)
    answer = models.TextField(blank=True, help_text="Why it was rejected, sent back or terminated")
    requested_at = models.DateTimeField()
    due_on = models.DateField(help_text="The coordinator's last day for its offer")
    offer = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    signed_copy = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    concluded_at = models.DateTimeField(null=True)

    objects = PrivateQuerySet.as_manager()

    class Meta:
        abstract = True
        ordering = ["-id"]

    @property
    def is_open(self) -> bool:
        return self.state in OPEN


class Contract(Agreement):
    party = party_link(null=True, help_text="A newcomer becomes a party with the offer")
    company = models.CharField(_("Company"), max_length=200)
    address = models.TextField(blank=True)
    vat = models.CharField(max_length=25, blank=True)
    contact = models.CharField(max_length=100, blank=True)
    email = models.EmailField(blank=True)
    language = models.CharField(max_length=2, default="en")
    awaits_account = models.BooleanField(default=False, help_text="Its private link can open one account")
    brought_in = models.BooleanField(default=False, help_text="Concluded outside the portal")
    end = models.DateField(null=True, help_text="The first day without it")

    class Meta(Agreement.Meta):
        constraints = [
            models.UniqueConstraint(fields=["party"], condition=Q(state__in=LIVE), name="one_live_contract")
        ]

    def __str__(self) -> str:
        return self.company

    def get_absolute_url(self) -> str:
        return reverse("contract", args=[self.id])

    @property
    def number(self) -> str:
        return f"BC-{self.id:04}"


class Annex(Agreement):
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="annexes")
    eic = models.CharField(max_length=16)
    kind = models.CharField(_("Kind"), max_length=12, choices=KINDS)
    network = models.CharField(max_length=40, blank=True)
    wished_start = models.DateField(null=True)
    start = models.DateField(null=True, help_text="Fixed when it is concluded")

    OWNER = "contract__party"

    class Meta(Agreement.Meta):
        constraints = [
            models.UniqueConstraint(
                fields=["eic"],
                condition=Q(state__in=[State.OFFERED, State.SIGNED, State.CONCLUDED]),
                name="one_annex_a_code",
            )
        ]

    def __str__(self) -> str:
        return self.eic

    def get_absolute_url(self) -> str:
        return reverse("annex", args=[self.id])

    @property
    def party_id(self) -> str | None:
        return self.contract.party_id


class Letter(models.Model):
    """A letter as its party hands it in. It becomes a Guarantee once it is accepted for a perimeter."""

    class State(models.TextChoices):
        SUBMITTED = "submitted", _("submitted")
        ACCEPTED = "accepted", _("accepted")
        REJECTED = "rejected", _("rejected")
        RETURNED = "returned", _("given back")

    party = party_link()
    perimeter = models.CharField(max_length=16)
    annex = models.ForeignKey(Annex, models.PROTECT, null=True, related_name="letters")
    bank = models.CharField(max_length=200)
    country = models.CharField(max_length=2)
    cents = models.BigIntegerField()
    reducing = models.BooleanField()
    scan = models.ForeignKey(Document, models.PROTECT, related_name="+")
    state = models.CharField(max_length=9, choices=State, default=State.SUBMITTED)
    answer = models.TextField(blank=True)

    objects = PrivateQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["perimeter"], condition=Q(state="submitted"), name="one_letter_waiting"
            )
        ]

    def __str__(self) -> str:
        return f"{self.perimeter} · {self.bank}"

    def get_absolute_url(self) -> str:
        return self.annex.get_absolute_url() if self.annex else reverse("perimeter", args=[self.perimeter])
