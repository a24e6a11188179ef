"""Networks, perimeters, and the supply points attached to them."""

from datetime import date

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.contracts.models.base import PowerFact, has_a_day, one_at_a_time, party_link
from apps.contracts.rules.perimeters import Kind
from apps.core.models import Actor, one_version

KINDS = {
    Kind.SUPPLIER.value: _("supplier"),
    Kind.LOSSES.value: _("losses"),
    Kind.DIFFERENTIAL.value: _("differential"),
}


class Network(PowerFact):
    code = models.CharField(max_length=40)
    operator = party_link()
    upstream = models.CharField(max_length=40, blank=True, help_text="Empty for the transmission network")
    differential_supplies = models.BooleanField(
        default=False, help_text="Customers are supplied from its differential perimeter (6.6.5.6)"
    )

    class Meta(PowerFact.Meta):
        constraints = [one_version("power_network", "code")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.for_the_market(actor)

    @classmethod
    def operated_by(cls, actor: Actor) -> models.QuerySet:
        """A subquery of codes."""
        return cls.objects.current().filter(operator=actor.party_id).values("code")


class Perimeter(PowerFact):
    """A balance perimeter, active during [start, end). Its estimate is for its holder and the coordinator.

    One that is given up before it starts keeps its code and its guarantee's ledger, and has no day.
    """

    eic = models.CharField(max_length=16)
    party = party_link()
    kind = models.CharField(max_length=12, choices=KINDS)
    network = models.CharField(max_length=40, blank=True)
    start = models.DateField()
    end = models.DateField(null=True)
    estimated_wh = models.BigIntegerField(null=True, help_text="A year's volume")

    class Meta(PowerFact.Meta):
        constraints = [
            one_version("perimeter", "eic"),
            models.CheckConstraint(
                condition=Q(end=None) | Q(end__gte=F("start")), name="perimeter_ends_from_its_start"
            ),
            one_at_a_time("one_differential_a_network", "network", kind=Kind.DIFFERENTIAL.value),
        ]

    def __str__(self) -> str:
        return self.eic

    def get_absolute_url(self) -> str:
        return reverse("perimeter", args=[self.eic])

    @property
    def is_cancelled(self) -> bool:
        return self.start == self.end

    def has_ended(self, day: date) -> bool:
        return self.is_cancelled or (self.end is not None and self.end <= day)

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(party=actor.party_id)

    @classmethod
    def held_by(cls, actor: Actor) -> models.QuerySet:
        """A subquery of codes."""
        return cls.objects.current().filter(party=actor.party_id).values("eic")


class Attachment(PowerFact):
    """A supply point belongs to a perimeter during [start, end) (6.7)."""

    class Direction(models.TextChoices):
        CONSUMPTION = "consumption", _("consumption")
        INJECTION = "injection", _("injection")

    class Metering(models.TextChoices):
        ACC = "ACC", "ACC"
        SCC = "SCC", "SCC"

    location = models.CharField(max_length=40)
    network = models.CharField(max_length=40)
    perimeter = models.CharField(max_length=16, db_index=True)
    direction = models.CharField(max_length=11, choices=Direction, default=Direction.CONSUMPTION)
    metering = models.CharField(max_length=3, choices=Metering, default=Metering.ACC)
    start = models.DateField()
    end = models.DateField(null=True)

    class Meta(PowerFact.Meta):
        constraints = [
            one_version("attachment", "location", "start"),
            has_a_day("attachment"),
            one_at_a_time("one_perimeter_a_day", "location"),
        ]

    def get_absolute_url(self) -> str:
        return f"{reverse('supply-points')}?location={self.location}"

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(network__in=Network.operated_by(actor)) | Q(perimeter__in=Perimeter.held_by(actor))


class Designation(PowerFact):
    """The perimeter that takes a network's customers by default (6.7.2), or in the last resort (6.7.3)."""

    class Duty(models.TextChoices):
        DEFAULT = "default", _("default supplier")
        LAST_RESORT = "last_resort", _("supplier of last resort")

    duty = models.CharField(max_length=11, choices=Duty)
    network = models.CharField(max_length=40, blank=True, help_text="Empty for every network")
    perimeter = models.CharField(max_length=16)
    valid_from = models.DateField()

    class Meta(PowerFact.Meta):
        constraints = [one_version("designation", "duty", "network", "valid_from")]

    def get_absolute_url(self) -> str:
        return reverse("power-networks")

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.for_the_market(actor)


class TradeRule(PowerFact):
    """A change to one cell of the matrix of allowed trades (6.6.7)."""

    delivering = models.CharField(max_length=12)
    receiving = models.CharField(max_length=12)
    valid_from = models.DateField()
    allowed = models.BooleanField()

    class Meta(PowerFact.Meta):
        constraints = [one_version("trade_rule", "delivering", "receiving", "valid_from")]

    def get_absolute_url(self) -> str:
        return reverse("power-networks")

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.for_the_market(actor)


class Restriction(PowerFact):
    """A party may not nominate during [start, end)."""

    class Kind(models.TextChoices):
        DEFAULT = "default", _("in default")
        SUSPENDED = "suspended", _("suspended")

    party = party_link()
    kind = models.CharField(max_length=9, choices=Kind)
    start = models.DateField()
    end = models.DateField(null=True)
    reason = models.TextField()

    class Meta(PowerFact.Meta):
        constraints = [
            one_version("restriction", "party", "kind", "start"),
            has_a_day("restriction"),
            one_at_a_time("one_restriction_of_a_kind", "party", "kind"),
        ]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(party=actor.party_id)
