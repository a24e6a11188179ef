"""What settlement reads: prices and measurements, each a row per owner, month and version."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from apps.contracts.models import Attachment, Network, Perimeter
from apps.contracts.models.base import PowerFact
from apps.core.models import EVERYTHING, Actor, Role, SeriesField, one_version


class Monthly(PowerFact):
    month = models.DateField(db_index=True)
    values = SeriesField(help_text="By quarter-hour; series.MISSING where none has come")
    revisions = ArrayField(models.BigIntegerField(), help_text="Those that brought its values")

    class Meta(PowerFact.Meta):
        abstract = True


class Price(Monthly):
    """The RTP table (8.3.3), in ten-thousandths of a EUR per MWh."""

    areas = ArrayField(
        models.CharField(max_length=40, blank=True),
        default=list,
        help_text="By quarter-hour, the area whose published price it is, if the file said so",
    )

    class Meta(Monthly.Meta):
        constraints = [one_version("power_price", "month")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return EVERYTHING

    @property
    def named_areas(self) -> list[str]:
        return sorted(set(self.areas) - {""})


class BorderLine(PowerFact):
    code = models.CharField(max_length=40)
    length_lu = models.BigIntegerField(help_text="In mm")
    length_de = models.BigIntegerField(help_text="In mm")
    start = models.DateField(null=True)
    end = models.DateField(null=True)

    class Meta(PowerFact.Meta):
        constraints = [one_version("border_line", "code")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return EVERYTHING if actor.has_role(Role.POWER_TSO) else ~EVERYTHING


class BorderPower(Monthly):
    code = models.CharField(max_length=40)
    side = models.CharField(max_length=2, help_text="The end at which it is measured: lu or de")

    class Meta(Monthly.Meta):
        constraints = [one_version("border_power", "code", "side", "month")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return BorderLine.belonging_to(actor)


class Inflow(Monthly):
    """What a network takes from the one upstream (5.2.6)."""

    network = models.CharField(max_length=40)

    class Meta(Monthly.Meta):
        constraints = [one_version("power_inflow", "network", "month")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        own = Network.operated_by(actor)
        return Q(network__in=own) | Q(
            network__in=Network.objects.current().filter(upstream__in=own).values("code")
        )


class Aggregate(Monthly):
    """A cell of the aggregation matrix (8.2.3)."""

    network = models.CharField(max_length=40)
    perimeter = models.CharField(max_length=16)
    metering = models.CharField(max_length=3)
    direction = models.CharField(max_length=11)

    class Meta(Monthly.Meta):
        constraints = [one_version("aggregate", "network", "perimeter", "metering", "direction", "month")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(network__in=Network.operated_by(actor)) | Q(perimeter__in=Perimeter.held_by(actor))


class AggregateKey(PowerFact):
    """The keys by which an MSCONS file names an aggregate (8.2.5)."""

    pod = models.CharField(max_length=40)
    obis = models.CharField(max_length=40)
    sender = models.CharField(max_length=16)
    network = models.CharField(max_length=40)
    perimeter = models.CharField(max_length=16)
    metering = models.CharField(max_length=3)
    direction = models.CharField(max_length=11)

    class Meta(PowerFact.Meta):
        constraints = [one_version("aggregate_key", "pod", "obis")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Aggregate.belonging_to(actor)


class MeterCurve(Monthly):
    location = models.CharField(max_length=40)
    direction = models.CharField(
        max_length=11, blank=True, help_text="Empty for that of the point's attachment"
    )
    unit = models.CharField(max_length=3, help_text="That in which it came; it is stored in W")
    estimated = ArrayField(models.SmallIntegerField(), default=list, help_text="The positions of estimates")
    operator = models.CharField(max_length=40, blank=True, help_text="The operator that sent it, if one did")

    class Meta(Monthly.Meta):
        constraints = [one_version("meter_curve", "location", "direction", "month")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        own = Attachment.objects.current().filter(network__in=Network.operated_by(actor))
        return Q(operator=actor.party_id) | Q(location__in=own.values("location"))
