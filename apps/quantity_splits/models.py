"""What is settled before a month begins: who its suppliers are, and what they sell each other."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from apps.core.models import Actor, SeriesField, User, one_version
from apps.metering.models import GasFact, Monthly, party_key
from apps.quantity_splits.rules.trades import Declaration


class SupplierList(Monthly):
    primary = ArrayField(models.CharField(max_length=40))
    secondary = ArrayField(models.CharField(max_length=40))
    names = models.JSONField()

    class Meta(Monthly.Meta):
        constraints = [one_version("supplier_list", "month")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.for_the_market(actor)


class TradeFact(GasFact):
    seller = party_key()
    buyer = party_key()
    daily_wh = SeriesField()
    percent = models.BigIntegerField()

    class Meta(GasFact.Meta):
        abstract = True

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(seller=actor.party_id) | Q(buyer=actor.party_id)

    @property
    def declaration(self) -> Declaration:
        return Declaration(self.daily_wh, self.percent)


class Form(TradeFact, Monthly):
    """A Formulaire de Répartition des Quantités: one side's word on a trade."""

    side = models.CharField(max_length=6)

    class Meta(Monthly.Meta):
        constraints = [one_version("form", "month", "seller", "buyer", "side")]


class Decision(TradeFact):
    """The Clearing's discretionary allocation, which takes the place of a pair's forms (Gas Code 3.4.2)."""

    month = models.DateField()
    reason = models.TextField()

    class Meta(TradeFact.Meta):
        constraints = [one_version("decision", "month", "seller", "buyer")]


class Draft(models.Model):
    """A form that its sender has not submitted. Nobody else sees it."""

    party = party_key()
    month = models.DateField()
    side = models.CharField(max_length=6)
    counterpart = party_key()
    daily_wh = models.JSONField(help_text="null for a day that is still empty")
    percent = models.BigIntegerField(null=True)
    is_pending = models.BooleanField(help_text="Saved since the form was last submitted")
    version = models.PositiveIntegerField()
    saved_at = models.DateTimeField()
    saved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["party", "month", "side", "counterpart"], name="draft_once")
        ]
