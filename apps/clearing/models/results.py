"""What a run finds for each party."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import SeriesField
from apps.metering.models import party_key
from apps.runs.models import Result

AMOUNTS = {
    "adjustment_cents": _("Adjustment energy"),
    "hi_cents": _("Hourly penalty (HI)"),
    "ci_cents": _("Cumulative penalty (CI)"),
    "di_cents": _("Daily penalty (DI)"),
}


class Statement(Result):
    """A supplier's month. A secondary supplier has an own load and nothing else."""

    supplier = party_key()
    month = models.DateField()
    stage = models.PositiveSmallIntegerField()
    is_primary = models.BooleanField()
    own_wh = models.BigIntegerField()
    allocated_wh = models.BigIntegerField(null=True)
    nominated_wh = models.BigIntegerField(null=True)
    adjustment_cents = models.BigIntegerField(default=0, help_text="Positive is paid to the supplier")
    hi_cents = models.BigIntegerField(default=0)
    ci_cents = models.BigIntegerField(default=0)
    di_cents = models.BigIntegerField(default=0)
    sources = ArrayField(models.BigIntegerField(), help_text="Revisions whose files the supplier may read")

    class Meta(Result.Meta):
        ordering = ["-month", "-stage", "-run_id", "supplier_id"]
        constraints = [models.UniqueConstraint(fields=["run", "supplier"], name="statement_once")]

    def __str__(self) -> str:
        return f"{self.supplier_id}, {self.month:%Y-%m}, M+{self.stage}"

    def get_absolute_url(self) -> str:
        return reverse("gas-statement", args=[self.id])

    @property
    def penalty_cents(self) -> int:
        return self.hi_cents + self.ci_cents + self.di_cents

    @property
    def net_cents(self) -> int:
        """Positive is paid to the supplier."""
        return self.adjustment_cents - self.penalty_cents


class Series(Result):
    """The hours or days behind a statement. Those of the whole zone have no supplier."""

    supplier = party_key(null=True)
    name = models.CharField(max_length=30)
    counterpart = models.CharField(max_length=40, blank=True)
    values = SeriesField()

    class Meta(Result.Meta):
        ordering = ["id"]


class LatePenalty(Result):
    party = party_key()
    file = models.CharField(max_length=255)
    code = models.CharField(max_length=3)
    working_days = models.PositiveSmallIntegerField()
    cents = models.BigIntegerField(null=True, help_text="Empty where no amount is set")
    waived = models.TextField(blank=True, help_text="The Clearing's reason")

    class Meta(Result.Meta):
        ordering = ["id"]
