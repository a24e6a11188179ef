"""What the two jobs make. Power is in W and prices in cents per MWh."""

from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Role
from apps.runs.models import Result, ResultQuerySet, State


class Source(models.TextChoices):
    LOADED = "loaded", _("loaded")
    CALCULATED = "calculated", _("calculated")
    SPANNING = "spanning", _("spanning")
    DEFAULT = "default", _("default parameters")


class Status(models.TextChoices):
    PRESOLVED = "presolved", _("shapes the domain")
    REDUNDANT = "redundant", _("redundant")
    REPLACED = "replaced", _("replaced for long-term rights")
    EXCLUDED = "excluded", _("under the threshold")


class OpenQuerySet(ResultQuerySet):
    def visible_to(self, actor: Actor) -> Self:
        """Anyone reaches a published run's rows. The pages choose the columns that are public."""
        return self.all() if actor.has_role(Role.TSO) else self.filter(run__state=State.PUBLISHED)


class PrivateQuerySet(ResultQuerySet):
    def visible_to(self, actor: Actor) -> Self:
        """Unlike other results, a participant's are closed to the job's staff."""
        if actor.is_operator:
            return self.all()
        own = Q(run__state=State.PUBLISHED, audience__contains=[actor.party_id])
        return self.filter(own | Q(audience=[], run__staff__in=actor.roles))


class Hourly(Result):
    start = models.DateTimeField()

    objects = OpenQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Result.Meta):
        abstract = True
        ordering = ["id"]


class HourResult(Hourly):
    source = models.CharField(max_length=10, choices=Source)
    hubs = ArrayField(models.CharField(max_length=40))
    volume = models.FloatField(null=True)
    lta_volume = models.FloatField(null=True)
    precongested = models.IntegerField(help_text="Constraints without margin at zero exchanges")
    atc_iterations = models.IntegerField()
    reference_margins = models.JSONField(help_text="By TSO, the MW that spanning this hour would have needed")
    welfare_cents = models.BigIntegerField(null=True)
    plain_cents = models.BigIntegerField(null=True)
    intuitive_cents = models.BigIntegerField(null=True)
    unconstrained_cents = models.BigIntegerField(null=True)
    income_cents = models.BigIntegerField(null=True)
    is_intuitive = models.BooleanField(null=True)
    faults = ArrayField(models.TextField(), default=list)


class ConstraintResult(Hourly):
    name = models.CharField(max_length=250)
    status = models.CharField(max_length=10, choices=Status)
    origin = models.CharField(max_length=10)
    tso = models.CharField(max_length=40)
    branch = models.CharField(max_length=40)
    contingency = models.CharField(max_length=200)
    eic = models.CharField(max_length=40)
    location = models.CharField(max_length=90)
    remedial_actions = models.TextField()
    ptdfs = ArrayField(models.FloatField(), help_text="In the order of the hour's hubs")
    sensitivity = models.FloatField()
    fmax_w = models.BigIntegerField(null=True)
    fref_w = models.BigIntegerField(null=True)
    f0_w = models.BigIntegerField(null=True)
    frm_w = models.BigIntegerField(null=True)
    fav_w = models.BigIntegerField(null=True)
    amr_w = models.BigIntegerField(null=True)
    nominated_w = models.BigIntegerField(help_text="The flow of the long-term nominations")
    ram_w = models.BigIntegerField()
    no_min_ram = models.BooleanField()
    below_threshold = models.BooleanField()
    justification = models.TextField()
    limits_atc = models.BooleanField()
    exceeded_by_atc = models.BooleanField()
    used_w = models.BigIntegerField(null=True)
    shadow_price = models.FloatField(null=True, help_text="EUR for one more MW of margin")

    class Meta(Hourly.Meta):
        indexes = [models.Index(fields=["run", "status", "start"])]


class HubResult(Hourly):
    hub = models.CharField(max_length=40)
    min_w = models.BigIntegerField()
    max_w = models.BigIntegerField()
    generation_w = models.BigIntegerField(null=True)
    load_w = models.BigIntegerField(null=True)
    net_position_w = models.BigIntegerField(null=True)
    cents = models.BigIntegerField(null=True)


class BorderResult(Hourly):
    """One hub towards another. Those that share no border have only their largest exchange."""

    source = models.CharField(max_length=40)
    sink = models.CharField(max_length=40)
    max_bilateral_w = models.BigIntegerField(null=True)
    lta_w = models.BigIntegerField(null=True)
    ltn_w = models.BigIntegerField(null=True)
    reference_w = models.BigIntegerField(null=True)
    shadow_atc_mw = models.BigIntegerField(null=True)
    intraday_atc_mw = models.BigIntegerField(null=True)
    exchange_w = models.BigIntegerField(null=True)
    formula_w = models.BigIntegerField(null=True, help_text="The exchange by chapter 11, intuitive or not")
    spread_cents = models.BigIntegerField(null=True)
    income_cents = models.BigIntegerField(null=True)


class OrderResult(Result):
    start = models.DateTimeField()
    name = models.CharField(max_length=100)
    hub = models.CharField(max_length=40)
    side = models.CharField(max_length=4)
    block = models.CharField(max_length=100)
    w = models.BigIntegerField()
    limit_cents = models.BigIntegerField()
    accepted_w = models.BigIntegerField()
    cents = models.BigIntegerField(null=True)

    objects = PrivateQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Result.Meta):
        ordering = ["id"]


class AuctionResult(Hourly):
    source = models.CharField(max_length=40)
    sink = models.CharField(max_length=40)
    offered_mw = models.BigIntegerField()
    requested_mw = models.BigIntegerField()
    allocated_mw = models.BigIntegerField()
    cents = models.BigIntegerField()


class BidResult(Result):
    start = models.DateTimeField()
    party = models.CharField(max_length=40)
    source = models.CharField(max_length=40)
    sink = models.CharField(max_length=40)
    number = models.IntegerField()
    mw = models.IntegerField()
    valid_mw = models.IntegerField()
    bid_cents = models.BigIntegerField()
    allocated_mw = models.IntegerField()
    cents = models.BigIntegerField()

    objects = PrivateQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Result.Meta):
        ordering = ["id"]
