"""What the TSOs send, and what a run makes of each day."""

from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from apps.core.models import Actor, Fact, Party, Role, SeriesField, one_version
from apps.runs.models import Result, ResultQuerySet, State

STAFF = (Role.FSKAR_COORDINATOR,)


class Area(Fact):
    area = models.CharField(max_length=40)
    block = models.CharField(max_length=40)
    valid_from = models.DateField()
    k_kw_per_hz = models.BigIntegerField()
    tso = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    has_left = models.BooleanField()

    staff = STAFF

    class Meta(Fact.Meta):
        constraints = [one_version("fskar_area", "area", "valid_from")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        """An area that names no TSO belongs to the one whose id is its name."""
        if not actor.has_role(Role.TSO):
            return Q(pk__in=[])
        return Q(tso=actor.party_id) | Q(tso=None, area=actor.party_id.upper())


class AreaSeries(Fact):
    area = models.CharField(max_length=40)
    start = models.DateTimeField()

    staff = STAFF

    class Meta(Fact.Meta):
        abstract = True

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        """The days on which the area was this TSO's."""
        versions = Area.objects.current().filter(area=OuterRef("area"))
        later = versions.filter(
            valid_from__gt=OuterRef("valid_from"), valid_from__lte=OuterRef(OuterRef("start__date"))
        )
        own = versions.filter(Area.belonging_to(actor), valid_from__lte=OuterRef("start__date"))
        return Q(Exists(own.exclude(Exists(later))))


class Frequency(Fact):
    start = models.DateTimeField()
    deviation_uhz = models.BigIntegerField()
    system_split = models.BooleanField()

    staff = (*STAFF, Role.TSO)

    class Meta(Fact.Meta):
        constraints = [one_version("fskar_frequency", "start")]


class Exchange(AreaSeries):
    scheduled_w = models.BigIntegerField(null=True)
    measured_wh = models.BigIntegerField(null=True)

    class Meta(AreaSeries.Meta):
        constraints = [one_version("fskar_exchange", "start", "area")]


class AreaPrice(AreaSeries):
    day_ahead = models.BigIntegerField(null=True)
    imbalance_short = models.BigIntegerField(null=True)
    imbalance_long = models.BigIntegerField(null=True)

    class Meta(AreaSeries.Meta):
        constraints = [one_version("fskar_price", "start", "area")]


class DailyQuerySet(ResultQuerySet):
    def binding(self) -> Self:
        """Of the published runs that cover a day, daily or monthly, the newest."""
        later = SettledDay.objects.filter(
            day=OuterRef("day"), run__state=State.PUBLISHED, run__gt=OuterRef("run")
        )
        return self.filter(~Exists(later), run__state=State.PUBLISHED)


class SettledDay(Result):
    """A day's prices in cents per MWh, which are public once its run is published."""

    day = models.DateField(db_index=True)
    deviation_uhz = SeriesField()
    split = SeriesField()
    reference = SeriesField()
    component = SeriesField()
    price = SeriesField()

    objects = DailyQuerySet.as_manager()  # type: ignore[misc]


class AreaAccount(Result):
    """An area's day as stated, with the inputs that explain it. A positive amount is paid to the area."""

    day = models.DateField(db_index=True)
    area = models.CharField(max_length=40)
    block = models.CharField(max_length=40)
    tso = models.CharField(max_length=40, blank=True)
    k_kw_per_hz = models.BigIntegerField()
    schedule_w = SeriesField()
    measured_wh = SeriesField()
    fcp_kwh = models.BigIntegerField()
    ramp_kwh = models.BigIntegerField()
    unintended_kwh = models.BigIntegerField()
    amount_cents = models.BigIntegerField()

    objects = DailyQuerySet.as_manager()  # type: ignore[misc]

    def get_absolute_url(self) -> str:
        return reverse("fskar-account", args=[self.id])


class TsoStatement(Result):
    """A TSO's month, over all of its areas (article 3(10) and (11))."""

    month = models.DateField()
    tso = models.CharField(max_length=40)
    amount_cents = models.BigIntegerField()
    earlier_cents = models.BigIntegerField(null=True, help_text="In the statement that this one replaces")

    def get_absolute_url(self) -> str:
        return reverse("fskar-statement", args=[self.id])

    @property
    def due_cents(self) -> int:
        return self.amount_cents - (self.earlier_cents or 0)

    @property
    def file_stem(self) -> str:
        return f"fskar_statement_{self.tso}_{self.month:%Y%m}"
