"""What a run finds for each perimeter."""

from functools import cached_property

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import Party, SeriesField
from apps.runs.models import Result


class Account(models.TextChoices):
    """The four accounts (8.1.2)."""

    CONSUMPTION = "consumption", _("Actual consumption")
    INJECTION = "injection", _("Actual injection")
    NOMINATED_OUT = "nominated_out", _("Nominated out")
    NOMINATED_IN = "nominated_in", _("Nominated in")


class Balance(Result):
    """A perimeter's month. Its series are mean power in W."""

    perimeter = models.CharField(max_length=16, db_index=True)
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    month = models.DateField()
    consumption = SeriesField()
    injection = SeriesField()
    nominated_out = SeriesField()
    nominated_in = SeriesField()
    adjustment = SeriesField()
    prices = SeriesField()
    rates = SeriesField(help_text="The percentage of the price that applies (8.4.6)")

    short_wh = models.BigIntegerField()
    short_cents = models.BigIntegerField()
    long_wh = models.BigIntegerField()
    long_cents = models.BigIntegerField()
    penalty_cents = models.BigIntegerField(help_text="The part of the total that repricing adds")
    total_cents = models.BigIntegerField(help_text="Before VAT; positive is billed")
    vat_rate = models.IntegerField(help_text="In hundredths of a percent")
    vat_cents = models.BigIntegerField()

    volume_wh = models.BigIntegerField(help_text="What passed through the perimeter")
    deviation = models.FloatField(null=True, help_text="In percent of the mean consumption (8.4.3.1)")
    tolerance = models.FloatField(help_text="In percent, from Table 1")
    over_tolerance = models.BooleanField()

    SERIES = (*Account.values, "adjustment", "prices", "rates")
    FIGURES = ("short_wh", "short_cents", "long_wh", "long_cents", "vat_cents", "party_id")

    class Meta(Result.Meta):
        ordering = ["-month", "-run_id", "perimeter"]
        constraints = [models.UniqueConstraint(fields=["run", "perimeter"], name="balance_once")]

    def get_absolute_url(self) -> str:
        return reverse("power-balance", args=[self.id])

    @cached_property
    def entries(self) -> list["Entry"]:
        rows = Entry.objects.filter(run=self.run_id, perimeter=self.perimeter)
        return sorted(rows, key=lambda entry: Account.values.index(entry.account))

    @property
    def gross_cents(self) -> int:
        return self.total_cents + self.vat_cents


class Origin(models.TextChoices):
    AGGREGATE = "aggregate", _("Aggregate from the network operator (8.2.1)")
    METERS = "meters", _("Sum of meter values (8.2.2)")
    INFLOW = "inflow", _("Inflow of the network (6.6.5.3)")
    INJECTED = "injected", _("Injections aggregated in the network (6.6.5.3)")
    CONSUMED = "consumed", _("Less consumption aggregated in the network (6.6.5.4)")
    PASSED_ON = "passed_on", _("Less the inflow of a network below (6.6.5.4)")
    INTERNAL = "internal", _("Trade within the area (7.3.1)")
    BORDER = "border", _("Trade across the border (7.3.2)")


class Entry(Result):
    """One term of an account."""

    perimeter = models.CharField(max_length=16)
    account = models.CharField(max_length=13, choices=Account)
    origin = models.CharField(max_length=10, choices=Origin)
    source = models.CharField(max_length=40, help_text="The network, the counterpart or the area")
    metering = models.CharField(max_length=3, blank=True)
    values = SeriesField()
    wh = models.BigIntegerField()
    revisions = ArrayField(models.BigIntegerField())

    class Meta(Result.Meta):
        ordering = ["id"]
