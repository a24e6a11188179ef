"""What the TSOs send, and what a run makes of each day."""

from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from apps.core.models import NOTHING, Actor, Fact, Party, Role, SeriesField, one_version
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
            return NOTHING
        return Q(tso=actor.party_id) | Q(tso=None, area=actor.party_id.upper())


def _is_own(actor: Actor, area: str, day: OuterRef) -> Q:
    """The area that a row names in the field `area` is this TSO's on that day."""
    versions = Area.objects.current()
    later = versions.filter(
        area=OuterRef("area"), valid_from__gt=OuterRef("valid_from"), valid_from__lte=OuterRef(day)
    )
    own = versions.filter(Area.belonging_to(actor), area=OuterRef(area), valid_from__lte=day)
    return Q(Exists(own.exclude(Exists(later))))


class AreaSeries(Fact):
    area = models.CharField(max_length=40)
    start = models.DateTimeField()

    staff = STAFF

    class Meta(Fact.Meta):
        abstract = True

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return _is_own(actor, "area", OuterRef("start__date"))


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


class ZonePrice(AreaSeries):
    """One of an area's several day-ahead prices, and the weight that its TSO gives it (8(2)(a)(ii))."""

    zone = models.CharField(max_length=40)
    day_ahead = models.BigIntegerField(null=True)
    weight = models.BigIntegerField(help_text="In millionths")

    class Meta(AreaSeries.Meta):
        constraints = [one_version("fskar_zone_price", "start", "area", "zone")]


class Link(Fact):
    """An HVDC link between two areas, and whether the frequency component spares it (8(2)(b)(viii))."""

    link = models.CharField(max_length=40)
    from_area = models.CharField(max_length=40)
    to_area = models.CharField(max_length=40)
    valid_from = models.DateField()
    exempt = models.BooleanField()

    staff = (*STAFF, Role.TSO)

    class Meta(Fact.Meta):
        constraints = [one_version("fskar_link", "link", "valid_from")]


class LinkExchange(Fact):
    link = models.CharField(max_length=40)
    start = models.DateTimeField()
    scheduled_w = models.BigIntegerField(null=True)
    measured_wh = models.BigIntegerField(null=True)

    staff = STAFF

    class Meta(Fact.Meta):
        constraints = [one_version("fskar_link_exchange", "start", "link")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        day = OuterRef(OuterRef("start__date"))
        at_an_end = _is_own(actor, "from_area", day) | _is_own(actor, "to_area", day)
        return Q(Exists(Link.objects.current().filter(at_an_end, link=OuterRef("link"))))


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


class LinkAccount(Result):
    """An exempt link's day. Its amount is a part of `from_area`'s, and with the other sign of `to_area`'s."""

    day = models.DateField()
    link = models.CharField(max_length=40)
    from_area = models.CharField(max_length=40)
    to_area = models.CharField(max_length=40)
    schedule_w = SeriesField()
    measured_wh = SeriesField()
    unintended_kwh = models.BigIntegerField()
    amount_cents = models.BigIntegerField()

    def sign(self, area: str) -> int:
        return 1 if area == self.from_area else -1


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
