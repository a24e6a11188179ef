"""What the reserve's runs make. A positive amount is paid to the provider."""

from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import SeriesField
from apps.reserve.models.common import CONTRACT_NAME, NAME
from apps.runs.models import Result, ResultQuerySet, State


class BindingQuerySet(ResultQuerySet):
    def binding(self) -> Self:
        return self.filter(run__state=State.PUBLISHED, run__superseded_by=None)


class ReserveResult(Result):
    objects = BindingQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Result.Meta):
        abstract = True


class Certificate(ReserveResult):
    tender = models.CharField(max_length=NAME)
    unit = models.CharField(max_length=NAME)
    fingerprint = models.TextField(help_text="The portfolio as it was certified")
    periods = models.JSONField(help_text="Each cell of Table 1: row, column, hours, percent and W")
    available_w = models.BigIntegerField(help_text="After step 1")
    dear_hours = models.IntegerField()
    reduction = models.IntegerField(help_text="In hundredths of a percent")
    most_w = models.BigIntegerField()

    def get_absolute_url(self) -> str:
        return reverse("reserve-unit", args=[self.unit])


class Outcome(models.TextChoices):
    SELECTED = "selected", _("selected")
    PARTLY = "partly", _("selected in part")
    PASSED = "passed", _("not selected")
    EXCLUDED = "excluded", _("excluded")


class Standing(ReserveResult):
    """Where an offer stood. It holds no figure of another bidder's."""

    tender = models.CharField(max_length=NAME)
    offer = models.CharField(max_length=NAME)
    party = models.CharField(max_length=NAME)
    kind = models.CharField(max_length=3)
    w = models.BigIntegerField()
    reservation_cents = models.BigIntegerField()
    starts_cents = models.BigIntegerField()
    energy_cents = models.BigIntegerField()
    total_cents = models.BigIntegerField()
    percent = models.IntegerField(null=True)
    equivalent_w = models.BigIntegerField()
    selected_w = models.BigIntegerField()
    selected_cents = models.BigIntegerField()
    outcome = models.CharField(max_length=10, choices=Outcome)
    explanation = ArrayField(models.TextField())

    def get_absolute_url(self) -> str:
        return reverse("reserve-tender", args=[self.tender])


class Coverage(ReserveResult):
    """A bound of the minister's instruction, and the equivalent power that the selection reaches."""

    winter = models.IntegerField()
    condition = models.CharField(max_length=10)
    kind = models.CharField(max_length=3, blank=True)
    bound_w = models.BigIntegerField()
    reached_w = models.BigIntegerField()
    gave_way = models.BooleanField()


class ContractMonth(ReserveResult):
    """A contract's statement."""

    month = models.DateField()
    contract = models.CharField(max_length=CONTRACT_NAME)
    party = models.CharField(max_length=NAME)
    kind = models.CharField(max_length=3)
    w = models.BigIntegerField()
    available_w = SeriesField()
    penalties_cents = models.BigIntegerField(help_text="As billed, after the winter's cap")
    amount_cents = models.BigIntegerField()
    earlier_cents = models.BigIntegerField(null=True, help_text="In the statement that this one replaces")
    barred = models.TextField(blank=True, help_text="Why its points are out of the next tender")
    points = ArrayField(models.CharField(max_length=NAME), default=list)

    def get_absolute_url(self) -> str:
        return reverse("reserve-statement", args=[self.id])

    @property
    def due_cents(self) -> int:
        return self.amount_cents - (self.earlier_cents or 0)


class Item(models.TextChoices):
    RESERVATION = "reservation", _("Reservation")
    COORDINATED = "coordinated", _("Coordinated outage")
    UNAVAILABLE = "unavailable", _("Penalty for unavailability")
    WARM_UP = "warm_up", _("Warm-up")
    PROLONGATION = "prolongation", _("Prolongation")
    ENERGY = "energy", _("Energy")
    RAMP = "ramp_correction", _("Energy missing in the ramp-up")
    DEVIATION = "deviation", _("Penalty for the delivery")
    LATE = "late", _("Penalty for a late start")
    CAP = "cap", _("Penalties above the winter's cap")


PENALTIES = (Item.UNAVAILABLE, Item.DEVIATION, Item.LATE)


class ReserveLine(ReserveResult):
    contract = models.CharField(max_length=CONTRACT_NAME)
    activation = models.CharField(max_length=NAME, blank=True)
    item = models.CharField(max_length=20, choices=Item)
    section = models.CharField(max_length=20)
    wh = models.BigIntegerField(null=True)
    price_cents = models.BigIntegerField(null=True)
    amount_cents = models.BigIntegerField()
    detail = models.TextField()

    class Meta(ReserveResult.Meta):
        ordering = ["id"]


class DeliveryControl(ReserveResult):
    """An activation's quarter-hours from `start`: what was due, and what came."""

    contract = models.CharField(max_length=CONTRACT_NAME)
    activation = models.CharField(max_length=NAME)
    reason = models.CharField(max_length=20)
    start = models.DateTimeField()
    end = models.DateTimeField()
    required_w = SeriesField()
    delivered_w = SeriesField()
    baseline_w = SeriesField(null=True)
    basis = ArrayField(models.TextField(), default=list)
    penalised = models.BooleanField()
    late = models.BooleanField()
    force_majeure = models.BooleanField()


class Indicator(ReserveResult):
    """A line of the regulator's report (chapter 8), for a kind of reserve or for all of it."""

    kind = models.CharField(max_length=3)
    contracted_wh = models.BigIntegerField()
    available_wh = models.BigIntegerField()
    activations = models.IntegerField()
    activated_wh = models.BigIntegerField()
    sold_wh = models.BigIntegerField(null=True)
    injected_wh = models.BigIntegerField(null=True)

    class Meta(ReserveResult.Meta):
        ordering = ["id"]


class Purchase(ReserveResult):
    """A quarter-hour of reserve that a buyer owes for. Without a buyer, its exchange does (6.4.1)."""

    start = models.DateTimeField()
    exchange = models.CharField(max_length=NAME)
    party = models.CharField(max_length=NAME, blank=True)
    w = models.BigIntegerField()
    price_cents = models.BigIntegerField()
    amount_cents = models.BigIntegerField()


class Correction(ReserveResult):
    """A quarter-hour in which a balance perimeter counts something else than its meter (6.2.4, 6.3.4)."""

    party = models.CharField(max_length=NAME, blank=True)
    meter = models.CharField(max_length=NAME)
    start = models.DateTimeField()
    section = models.CharField(max_length=20)
    measured_w = models.BigIntegerField()
    counted_w = models.BigIntegerField(null=True)
    balance_wh = models.BigIntegerField(null=True, help_text="Added to injection less offtake")
