"""Payments, calls on the guarantee, and the steps against abuse: each a page and an API route."""

from dataclasses import replace
from functools import partial
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Level, Role
from apps.core.rules import amounts, calendar, quarters
from apps.core.views.steps import DayField, ParsedField, Step
from apps.eic.rules import codes
from apps.exchange.rules import fields
from apps.exchange.rules.spelling import Style
from apps.runs.models import Flag
from apps.settlement.models import FormalNotice, Invoice, Standing
from apps.settlement.services import invoicing, sanctions
from apps.settlement.views.serializers import InvoiceDetailSerializer, NoticeDetailSerializer

_step = partial(Step, roles=(Role.POWER_COORDINATOR,))


def find_invoice(actor: Actor, number: str) -> Invoice:
    return get_object_or_404(
        Invoice.objects.visible_to(actor).in_state(quarters.day_of(timezone.now())), number=number
    )


def find_notice(actor: Actor, pk: int) -> FormalNotice:
    return get_object_or_404(FormalNotice.objects.visible_to(actor), pk=pk)


class CallForm(forms.Form):
    amount_eur = ParsedField(lambda text: fields.EUR.parse(text, Style()), label=_("Amount, EUR"))


class PaymentForm(CallForm):
    day = DayField(label=_("Day of payment"))
    reference = forms.CharField(label=_("Reference"), max_length=140, required=False)


def _what_is_open(form: forms.Form, invoice: Invoice, actor: Actor) -> None:
    form.initial = {"amount_eur": amounts.eur(invoice.open_cents), "day": quarters.day_of(timezone.now())}


_on_invoice = partial(_step, find=find_invoice, prepare=_what_is_open, answer=InvoiceDetailSerializer)
ON_AN_INVOICE = (
    _on_invoice(
        name="invoice-payment",
        route="invoices/<str:number>/payments/",
        title=_("Record a payment"),
        lead=_(
            "Positive came from the party, and negative went to it. "
            "A wrong payment is undone by its opposite."
        ),
        done=_("The payment is recorded."),
        level=Level.EDITOR,
        form=PaymentForm,
        do=invoicing.record_payment,
        offered=lambda invoice: invoice.is_latest,
    ),
    _on_invoice(
        name="invoice-call",
        route="invoices/<str:number>/call/",
        title=_("Call on the guarantee"),
        lead=_("The bank pays what the party has left unpaid after the due date (Balance Manual 8.4.7)."),
        done=_("The call is recorded, on the invoice and on the guarantee."),
        form=CallForm,
        do=invoicing.call_guarantee,
        offered=lambda invoice: invoice.state == Standing.OVERDUE,
    ),
)


def _long_text(label: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=4000, widget=forms.Textarea(attrs={"rows": 4}))


class NoticeForm(forms.Form):
    perimeter = ParsedField(codes.parse, label=_("Perimeter"))
    first_day = DayField(label=_("First day"))
    last_day = DayField(label=_("Last day"))
    grounds = _long_text(_("Grounds"))


class DecisionForm(forms.Form):
    reason = _long_text(_("Reason"))


GIVE_NOTICE = _step(
    name="formal-notice-new",
    route="settlement/notices/new/",
    title=_("Send a formal notice"),
    lead=_("The party gets the letter at once. A penalty can follow only for the days that it names."),
    done=_("The formal notice is sent."),
    form=NoticeForm,
    do=sanctions.give_notice,
    answer=NoticeDetailSerializer,
)


def _from_finding(form: forms.Form, finding: Flag, actor: Actor) -> None:
    month, same = (
        finding.run.period,
        sanctions.findings(actor).filter(run=finding.run_id, subject=finding.subject),
    )
    form.initial = {
        "perimeter": finding.subject,
        "first_day": month,
        "last_day": calendar.add_months(month, 1) - calendar.DAY,
        "grounds": "\n".join(each.detail for each in same),
    }


GIVE_NOTICE_FOR = replace(
    GIVE_NOTICE,
    name="formal-notice-for",
    route="settlement/findings/<int:pk>/notice/",
    find=lambda actor, pk: get_object_or_404(sanctions.findings(actor), pk=pk),
    prepare=_from_finding,
    do=lambda finding, **values: sanctions.give_notice(**values),
    template="settlement/notice_step.html",
)
_on_notice = partial(_step, find=find_notice, form=DecisionForm, answer=NoticeDetailSerializer)
ON_A_NOTICE = (
    _on_notice(
        name="formal-notice-penalise",
        route="settlement/notices/<int:pk>/penalise/",
        title=_("Apply the penalty"),
        lead=_(
            "The next run of each month concerned reprices these days, and corrects its invoice by "
            "credit note."
        ),
        done=_("The penalty applies. Run each month concerned again."),
        do=sanctions.penalise,
        offered=lambda notice: not notice.is_penalised,
    ),
    _on_notice(
        name="formal-notice-lift",
        route="settlement/notices/<int:pk>/lift/",
        title=_("Lift the penalty"),
        done=_("The penalty is lifted. Run each month concerned again."),
        do=sanctions.lift,
        offered=lambda notice: notice.is_penalised,
    ),
)
