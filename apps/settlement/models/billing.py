"""Invoices and what becomes of them, and the steps against abuse. Nothing here is edited afterwards."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models import Case, Exists, Func, OuterRef, Q, Subquery, Value, When
from django.db.models.functions import Cast, Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.contracts.models.base import PowerFact, has_a_day, party_link
from apps.core.models import Actor, Role, append_only, one_version
from apps.core.rules import calendar
from apps.exchange.models import Message
from apps.settlement.models.results import Balance


class Standing(models.TextChoices):
    OPEN = "due", _("to be paid")
    OVERDUE = "late", _("overdue")
    PAYABLE = "payable", _("owed to the party")
    PAID = "ok", _("paid")
    CANCELLED = "cancelled", _("cancelled")
    CREDIT_NOTE = "credit_note", _("credit note")


class OwnQuerySet(models.QuerySet):
    def visible_to(self, actor: Actor) -> Self:
        return self.all() if actor.has_role(Role.POWER_COORDINATOR) else self.filter(party=actor.party_id)


class InvoiceQuerySet(OwnQuerySet):
    def with_open_cents(self) -> Self:
        """What a party still owes for a perimeter's month stands on that month's latest document."""
        same = {name: OuterRef(name) for name in ("party", "perimeter", "month")}
        documents = Invoice.objects.filter(**same).order_by()
        payments = Payment.objects.filter(
            **{f"invoice__{name}": own for name, own in same.items()}
        ).order_by()
        billed, paid = (
            Coalesce(Subquery(rows.values(total=Func(column, function="SUM"))), 0)
            for rows, column in ((documents, "gross_cents"), (payments, "cents"))
        )
        return self.annotate(is_latest=~Exists(documents.filter(id__gt=OuterRef("id")))).annotate(
            open_cents=Cast(
                Case(
                    When(is_latest=True, then=billed - paid), default=0, output_field=models.BigIntegerField()
                ),
                models.BigIntegerField(),
            )
        )

    def unpaid(self) -> list[tuple[str, int]]:
        """Pairs of perimeter and cents."""
        return list(self.with_open_cents().filter(open_cents__gt=0).values_list("perimeter", "open_cents"))

    def having(self, states: list[Standing], today: date) -> Self:
        return self.in_state(today).filter(state__in=states)

    def in_state(self, today: date) -> Self:
        return self.with_open_cents().annotate(
            state=Case(
                When(open_cents__gt=0, due_on__lt=today, then=Value(Standing.OVERDUE)),
                When(open_cents__gt=0, then=Value(Standing.OPEN)),
                When(open_cents__lt=0, then=Value(Standing.PAYABLE)),
                When(cancels__isnull=False, then=Value(Standing.CREDIT_NOTE)),
                When(is_latest=False, then=Value(Standing.CANCELLED)),
                default=Value(Standing.PAID),
                output_field=models.CharField(),
            )
        )


class Invoice(models.Model):
    """An invoice, or the credit note that cancels one. They share one sequence a year."""

    year = models.PositiveSmallIntegerField()
    sequence = models.PositiveIntegerField()
    number = models.CharField(max_length=20, unique=True)
    balance = models.ForeignKey(Balance, models.PROTECT, related_name="invoices")
    cancels = models.OneToOneField("self", models.PROTECT, null=True, related_name="credit_note")
    party = party_link()
    perimeter = models.CharField(max_length=16)
    month = models.DateField()
    issued_on = models.DateField()
    due_on = models.DateField()
    net_cents = models.BigIntegerField()
    vat_cents = models.BigIntegerField()
    gross_cents = models.BigIntegerField(help_text="Positive is owed by the party")
    document = models.OneToOneField(Message, models.PROTECT, related_name="+")

    objects = InvoiceQuerySet.as_manager()

    is_latest: bool
    open_cents: int  # these three come from the queryset
    state: str

    class Meta:
        ordering = ["-year", "-sequence"]
        constraints = [models.UniqueConstraint(fields=["year", "sequence"], name="invoice_number_once")]
        indexes = [models.Index(fields=["perimeter", "month"])]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("invoice", args=[self.number])

    @property
    def payments_of_month(self) -> "models.QuerySet[Payment]":
        """What was paid on an invoice counts towards the one that replaces it."""
        return Payment.objects.filter(
            invoice__party=self.party_id, invoice__perimeter=self.perimeter, invoice__month=self.month
        )


class Payment(models.Model):
    """Positive came from the party. A wrong one is put right by its opposite."""

    class Means(models.TextChoices):
        TRANSFER = "transfer", _("transfer")
        GUARANTEE = "guarantee", _("call on the guarantee")

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="payments")
    day = models.DateField()
    cents = models.BigIntegerField()
    means = models.CharField(max_length=9, choices=Means, default=Means.TRANSFER)
    reference = models.CharField(max_length=140, blank=True)

    class Meta:
        ordering = ["id"]
        triggers = [append_only()]


class FormalNotice(models.Model):
    """The letter that comes before any penalty (8.4.5), about the days `[start, end)`."""

    party = party_link()
    perimeter = models.CharField(max_length=16)
    start = models.DateField()
    end = models.DateField()
    grounds = models.TextField()
    sent_at = models.DateTimeField()
    document = models.OneToOneField(Message, models.PROTECT, related_name="+")

    objects = OwnQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [has_a_day("formal_notice")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.perimeter}, {self.start} – {self.last_day}"

    def get_absolute_url(self) -> str:
        return reverse("formal-notice", args=[self.id])

    @property
    def last_day(self) -> date:
        return self.end - calendar.DAY

    @property
    def is_penalised(self) -> bool:
        return self.penalties.filter(retired=None).exists()


class Penalty(PowerFact):
    """The coordinator's decision to reprice the days of a formal notice (8.4.6)."""

    notice = models.ForeignKey(FormalNotice, models.PROTECT, related_name="penalties")
    reason = models.TextField()

    class Meta(PowerFact.Meta):
        constraints = [one_version("abuse_penalty", "notice")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(notice__party=actor.party_id)
