"""Hourly curves, in Wh, as the network operators send them for a month."""

from django.db import models
from django.db.models import Q

from apps.core.models import Actor, SeriesField, one_version
from apps.metering.models.register import GasFact, Point, party_key
from apps.metering.rules.curves import Version


class Monthly(GasFact):
    """What one message says about a month."""

    month = models.DateField()
    sent_at = models.DateTimeField()
    final = models.BooleanField(default=False)

    class Meta(GasFact.Meta):
        abstract = True

    @property
    def version(self) -> Version:
        return Version(self.sent_at, self.added.at)


class NetworkCurve(Monthly):
    network = party_key()
    wh = SeriesField()

    class Meta(Monthly.Meta):
        constraints = [one_version("network_curve", "month", "network")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(network=actor.party_id)


class ConnectorCurve(Monthly):
    """Positive from `source` to `target`, which are in alphabetical order whichever way the message ran."""

    connector = models.CharField(max_length=40)
    source = party_key()
    target = party_key()
    sender = party_key()
    reversed = models.BooleanField(help_text="The message named the networks the other way round")
    wh = SeriesField()

    class Meta(Monthly.Meta):
        constraints = [one_version("connector_curve", "month", "connector", "source", "target")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(source=actor.party_id) | Q(target=actor.party_id)


class SupplierCurve(Monthly):
    """A supplier's curve on a network, as the GRD itself calculated it."""

    network = party_key()
    supplier = party_key()
    wh = SeriesField()

    class Meta(Monthly.Meta):
        constraints = [one_version("supplier_curve", "month", "network", "supplier")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(network=actor.party_id) | Q(supplier=actor.party_id)


class PointCurve(Monthly):
    """Some hours of a metered point, an injection being negative. Later parts lie over earlier ones."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="+", db_index=False)
    first_hour = models.PositiveSmallIntegerField()
    wh = SeriesField()

    class Meta(Monthly.Meta):
        indexes = [models.Index(fields=["month", "point"])]
