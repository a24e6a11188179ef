"""What the processes know of a point beyond the register."""

from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, one_version
from apps.metering.models import GasFact, Point, PointFact
from apps.metering.models.register import party_key
from apps.points.models.cases import Case


class ReadingType(models.TextChoices):
    """Gas Code 6.3.1.2."""

    REGULAR = "1", _("regular")
    INTO_SERVICE = "2", _("putting into service")
    SWITCH = "3", _("change of supplier")
    ON_REQUEST = "4", _("at the supplier's request")
    OUT_OF_SERVICE = "5", _("taking out of service")
    PROFILE = "6", _("change of profile")
    REMOVAL = "7", _("meter removed")
    FITTING = "8", _("meter fitted")
    POWER = "9", _("change of installed power")


class Quality(models.TextChoices):
    MEASURED = "M", _("read by the GRD")
    CUSTOMER = "L", _("read by the customer")
    ESTIMATED = "E", _("estimated")


class Review(models.TextChoices):
    HELD = "review", _("waiting for review")
    TAKEN = "taken", _("taken")
    SET_ASIDE = "set_aside", _("set aside")


class EntryQuerySet(models.QuerySet["Entry"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.all() if actor.is_operator else self.filter(network=actor.party_id)


class Entry(models.Model):
    """A reading as it was entered or extrapolated. Once taken, it is a Reading of the register too."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="entries")
    network = party_key()
    case = models.ForeignKey(Case, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    date = models.DateField()
    litres = models.BigIntegerField()
    rollover = models.BooleanField(default=False)
    correction_factor = models.BigIntegerField(null=True)
    pcs = models.BigIntegerField(null=True)
    new_meter_litres = models.BigIntegerField(null=True)
    type = models.CharField(max_length=1, choices=ReadingType, default=ReadingType.REGULAR)
    quality = models.CharField(max_length=1, choices=Quality, default=Quality.MEASURED)
    extrapolated = models.BooleanField(default=False)
    state = models.CharField(max_length=10, choices=Review, default=Review.TAKEN)
    doubts = ArrayField(models.TextField(), default=list)

    objects = EntryQuerySet.as_manager()

    def __str__(self) -> str:
        return self.point.idpc

    def get_absolute_url(self) -> str:
        return reverse("point", args=[self.point.idpc])


class Terms(PointFact):
    """What the Code's messages say of a point, and the clearing doesn't need."""

    installed_w = models.BigIntegerField(null=True)
    reading_frequency = models.CharField(max_length=1, blank=True)
    meter_data = models.CharField(max_length=200, blank=True)
    multi_supplier = models.BooleanField(default=False)

    class Meta(PointFact.Meta):
        constraints = [one_version("terms", "point")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.on_network_of(actor) | cls.supplied_by(actor)


class HourlyTemperature(GasFact):
    date = models.DateField()
    hour = models.PositiveSmallIntegerField()
    celsius = models.BigIntegerField(help_text="In millionths")

    class Meta(GasFact.Meta):
        constraints = [one_version("hourly_temperature", "date", "hour")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.for_the_market(actor)
