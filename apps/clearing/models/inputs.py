"""What the GRT tells the Clearing about a month, and what the Clearing decides itself."""

from django.db import models
from django.db.models import Q

from apps.core.models import Actor, SeriesField, one_version
from apps.metering.models import GasFact, Monthly, party_key


class Nomination(Monthly):
    supplier = party_key()
    wh = SeriesField()

    class Meta(Monthly.Meta):
        constraints = [one_version("nomination", "month", "supplier")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(supplier=actor.party_id)


class HourlyImbalance(Monthly):
    hi = SeriesField()
    ci = SeriesField()
    hi_cents = SeriesField()
    ci_cents = SeriesField(help_text="Per day")

    class Meta(Monthly.Meta):
        constraints = [one_version("hourly_imbalance", "month")]


class DailyImbalance(Monthly):
    di = SeriesField()
    price = SeriesField()
    amount_cents = SeriesField()
    di_cents = SeriesField()

    class Meta(Monthly.Meta):
        constraints = [one_version("daily_imbalance", "month")]


class Tolerance(GasFact):
    supplier = party_key()
    valid_from = models.DateField()
    hourly_wh = models.BigIntegerField()
    cumulative_wh = models.BigIntegerField()
    daily_wh = models.BigIntegerField()

    staff = (*GasFact.staff, "gas_tso")  # type: ignore[assignment]

    class Meta(GasFact.Meta):
        constraints = [one_version("tolerance", "supplier", "valid_from")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(supplier=actor.party_id)


class Waiver(GasFact):
    """The Clearing lets a party off a penalty for lateness."""

    month = models.DateField()
    stage = models.PositiveSmallIntegerField()
    party = party_key()
    code = models.CharField(max_length=3)
    event = models.CharField(max_length=255, blank=True, help_text="The form's file, for P2")
    reason = models.TextField()

    class Meta(GasFact.Meta):
        constraints = [one_version("waiver", "month", "stage", "party", "code", "event")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(party=actor.party_id)
