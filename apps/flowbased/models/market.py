"""What participants send. Each sees its own, and the TSOs see no participant's."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Fact, Role, one_version


class Side(models.TextChoices):
    BUY = "buy", _("buy")
    SELL = "sell", _("sell")


class Order(Fact):
    """One hour of an order. Those that the operator loads without a party are open to the TSOs."""

    start = models.DateTimeField()
    party = models.CharField(max_length=40, blank=True)
    name = models.CharField(max_length=100)
    hub = models.CharField(max_length=40)
    side = models.CharField(max_length=4)
    w = models.BigIntegerField()
    cents = models.BigIntegerField()
    block = models.CharField(max_length=100, blank=True)

    class Meta(Fact.Meta):
        constraints = [one_version("flowbased_order", "start", "party", "name")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(party__in=[actor.party_id, ""] if Role.TSO in actor.roles else [actor.party_id])


class Bid(Fact):
    """A standing bid for capacity, which counts only if the day is decoupled."""

    start = models.DateTimeField()
    party = models.CharField(max_length=40)
    source = models.CharField(max_length=40)
    sink = models.CharField(max_length=40)
    number = models.IntegerField()
    mw = models.IntegerField()
    cents = models.BigIntegerField()

    class Meta(Fact.Meta):
        constraints = [one_version("flowbased_bid", "start", "party", "source", "sink", "number")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(party=actor.party_id)


class Decoupling(Fact):
    """The declaration that a day's capacity goes to shadow auctions."""

    day = models.DateField()
    bids_close = models.DateTimeField()
    reason = models.TextField()
    hubs = ArrayField(models.CharField(max_length=40), default=list, help_text="Empty for the whole region")

    class Meta(Fact.Meta):
        constraints = [one_version("flowbased_decoupling", "day")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q()

    def auctions(self, source: str, sink: str) -> bool:
        """Whether that border's capacity goes to the shadow auctions."""
        return not self.hubs or source in self.hubs or sink in self.hubs
