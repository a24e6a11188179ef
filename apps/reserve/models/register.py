"""Providers' plants, portfolios and delivery points, and what is measured or declared for them."""

from django.db import models
from django.db.models import Q, QuerySet
from django.urls import reverse

from apps.core.models import Actor, Party, one_version
from apps.reserve.models.common import NAME, ProviderFact, ReserveFact
from apps.reserve.rules import points, units


class Unit(ProviderFact):
    unit = models.CharField(max_length=NAME)
    warm_up_minutes = models.BigIntegerField()
    ramp_minutes = models.BigIntegerField()

    class Meta(ProviderFact.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.unit

    def get_absolute_url(self) -> str:
        return reverse("reserve-unit", args=[self.unit])


class Plant(Unit):
    """An SGR plant in one configuration. Fuel is in MJ."""

    pmax_w = models.BigIntegerField()
    pmin_w = models.BigIntegerField()
    generators = models.TextField(blank=True)
    hot_warm_up_minutes = models.BigIntegerField(null=True)
    swing_minutes = models.BigIntegerField()
    down_minutes = models.BigIntegerField()
    residual_percent = models.BigIntegerField()
    justification = models.TextField(blank=True)
    fuel = models.CharField(max_length=10, blank=True)
    mj_per_mwh = models.BigIntegerField()
    cold_fixed_cents = models.BigIntegerField()
    hot_fixed_cents = models.BigIntegerField()
    cold_mj = models.BigIntegerField()
    hot_mj = models.BigIntegerField()
    prolongation_mj = models.BigIntegerField()
    other_external_cents = models.BigIntegerField()

    kind = units.SGR

    class Meta(Unit.Meta):
        constraints = [one_version("reserve_plant", "unit")]


class Portfolio(Unit):
    mode = models.CharField(max_length=10)
    variant = models.CharField(max_length=10)
    third_category = models.BooleanField()

    kind = units.SDR

    class Meta(Unit.Meta):
        constraints = [one_version("reserve_portfolio", "unit")]


def own(model: type[Plant] | type[Portfolio], actor: Actor) -> QuerySet:
    return model.objects.current().filter(party=actor.party_id).values("unit")


class UnitFact(ReserveFact):
    unit = models.CharField(max_length=NAME)

    class Meta(ReserveFact.Meta):
        abstract = True

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(unit__in=own(Plant, actor)) | Q(unit__in=own(Portfolio, actor))


class DeliveryPoint(UnitFact):
    point = models.CharField(max_length=NAME)
    kind = models.CharField(max_length=30)
    limit_w = models.BigIntegerField()
    most_w = models.BigIntegerField(null=True)
    consent = models.BooleanField()
    ich_limit_w = models.BigIntegerField(null=True)
    r1_floor_w = models.BigIntegerField(null=True)
    other_service = models.BooleanField()

    class Meta(UnitFact.Meta):
        constraints = [one_version("reserve_point", "unit", "point")]

    def __str__(self) -> str:
        return self.unit

    def get_absolute_url(self) -> str:
        return reverse("reserve-unit", args=[self.unit])

    def as_rule(self) -> points.Point:
        return points.Point(
            name=self.point,
            kind=self.kind,
            limit_w=self.limit_w,
            most_w=self.most_w,
            consent=self.consent,
            ich_limit_w=self.ich_limit_w,
            r1_floor_w=self.r1_floor_w,
            other_service=self.other_service,
        )


def own_points(actor: Actor) -> QuerySet:
    return DeliveryPoint.objects.current().filter(unit__in=own(Portfolio, actor)).values("point")


class CombinedTest(ReserveFact):
    """SDR and another service, activated together at one delivery point (5.3.1, note 19)."""

    point = models.CharField(max_length=NAME)
    service = models.CharField(max_length=3)
    day = models.DateField()
    passed = models.BooleanField()
    findings = models.TextField(blank=True)

    class Meta(ReserveFact.Meta):
        constraints = [one_version("reserve_combined_test", "point", "service", "day")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(point__in=own_points(actor))


class UnusualDay(UnitFact):
    day = models.DateField()
    reason = models.TextField()

    class Meta(UnitFact.Meta):
        constraints = [one_version("reserve_unusual_day", "unit", "day")]


class Nomination(UnitFact):
    start = models.DateTimeField()
    pmax_w = models.BigIntegerField()
    programme_w = models.BigIntegerField()
    price_cents = models.BigIntegerField(null=True)
    reason = models.TextField(blank=True)

    class Meta(UnitFact.Meta):
        constraints = [one_version("reserve_nomination", "start", "unit")]


class WeekPrice(UnitFact):
    """A plant's indicative prices for the week from this Monday (Annex 3)."""

    week = models.DateField()
    incremental_cents = models.BigIntegerField()
    decremental_cents = models.BigIntegerField(null=True)

    class Meta(UnitFact.Meta):
        constraints = [one_version("reserve_week_price", "unit", "week")]


class MeterValue(ReserveFact):
    """A plant's injection or a point's offtake, as mean power."""

    meter = models.CharField(max_length=NAME)
    start = models.DateTimeField()
    w = models.BigIntegerField()
    nominated_w = models.BigIntegerField(null=True)

    class Meta(ReserveFact.Meta):
        constraints = [one_version("reserve_meter_value", "meter", "start")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(meter__in=own(Plant, actor)) | Q(meter__in=own_points(actor))


class Perimeter(ReserveFact):
    """The balance responsible party of a plant or a delivery point, from a day on."""

    meter = models.CharField(max_length=NAME)
    valid_from = models.DateField()
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")

    class Meta(ReserveFact.Meta):
        constraints = [one_version("reserve_perimeter", "meter", "valid_from")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(meter__in=own(Plant, actor)) | Q(meter__in=own_points(actor)) | Q(party=actor.party_id)
