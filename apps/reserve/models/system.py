"""The state of the control area and its markets, from which needs and prices follow."""

from django.db import models

from apps.core.models import Actor, Party, Role, one_version
from apps.reserve.models.common import NAME, STAFF, ReserveFact


class Quarter(ReserveFact):
    start = models.DateTimeField()

    class Meta(ReserveFact.Meta):
        abstract = True


class Balance(Quarter):
    """As the operator publishes it. Prices are in cents per MWh."""

    quality = models.CharField(max_length=NAME, blank=True)
    resolution = models.CharField(max_length=10)
    nrv_w = models.BigIntegerField(null=True)
    si_w = models.BigIntegerField(null=True)
    alpha = models.BigIntegerField(null=True)
    incremental = models.BigIntegerField(null=True)
    decremental = models.BigIntegerField(null=True)
    reserve = models.BigIntegerField(null=True)
    positive = models.BigIntegerField(null=True)
    negative = models.BigIntegerField(null=True)

    class Meta(Quarter.Meta):
        constraints = [one_version("reserve_balance", "start")]


class Margin(Quarter):
    bids_w = models.BigIntegerField()
    upward_w = models.BigIntegerField(null=True)
    downward_w = models.BigIntegerField(null=True)

    class Meta(Quarter.Meta):
        constraints = [one_version("reserve_margin", "start")]


class LadderStep(Quarter):
    level_w = models.BigIntegerField()
    cents = models.BigIntegerField()

    class Meta(Quarter.Meta):
        constraints = [one_version("reserve_ladder_step", "start", "level_w")]


class Forecast(Quarter):
    production_w = models.BigIntegerField()
    consumption_w = models.BigIntegerField()
    bids_w = models.BigIntegerField()
    balancing_w = models.BigIntegerField()

    class Meta(Quarter.Meta):
        constraints = [one_version("reserve_forecast", "start")]


class DayAhead(Quarter):
    exchange = models.CharField(max_length=NAME)
    minutes = models.BigIntegerField()
    cents = models.BigIntegerField()
    unserved_w = models.BigIntegerField()
    decoupled = models.BooleanField()

    class Meta(Quarter.Meta):
        constraints = [one_version("reserve_day_ahead", "start", "exchange")]


class UnservedOrder(Quarter):
    """A buyer's part of an exchange's unserved demand."""

    exchange = models.CharField(max_length=NAME)
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    minutes = models.BigIntegerField()
    w = models.BigIntegerField()

    class Meta(Quarter.Meta):
        constraints = [one_version("reserve_unserved_order", "start", "exchange", "party")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> models.Q:
        return models.Q(party=actor.party_id)


class Sale(Quarter):
    """What an economic trigger gave an exchange, at its maximum price. It is firm (6.4.1)."""

    exchange = models.CharField(max_length=NAME)
    unserved_w = models.BigIntegerField()
    w = models.BigIntegerField()
    cents = models.BigIntegerField()

    class Meta(Quarter.Meta):
        constraints = [one_version("reserve_sale", "start", "exchange")]


class FuelIndex(ReserveFact):
    index = models.CharField(max_length=NAME)
    day = models.DateField()
    millionths = models.BigIntegerField()

    staff = (*STAFF, Role.RESERVE_PROVIDER)

    class Meta(ReserveFact.Meta):
        constraints = [one_version("reserve_fuel_index", "index", "day")]
