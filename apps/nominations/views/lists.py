"""What came in, what went out, and who may send."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.rules import quarters
from apps.core.services import language
from apps.core.views import steps as core_steps
from apps.core.views.lists import ListPage, SentenceColumn, StatusColumn, TimeColumn
from apps.core.views.middleware import actor_of
from apps.nominations.models import Answer, Report, Sender
from apps.nominations.views import finding, steps


def _day_column() -> tables.Column:
    return tables.DateColumn(
        verbose_name=_("Delivery day"),
        format="Y-m-d",
        attrs={"td": {"class": "text-nowrap"}},
        linkify=lambda record: record.day and reverse("nominations-day", args=[record.day]),
    )


def _file_column(label: Any, path: str) -> tables.Column:
    return tables.Column(
        label,
        accessor=f"{path}__name",
        attrs={"td": {"class": "file-name"}},
        linkify=lambda record: (
            (file := tables.A(path).resolve(record, quiet=True)) and file.get_absolute_url()
        ),
    )


class DayFilter(django_filters.FilterSet):
    day = django_filters.DateFilter(label=_("Delivery day"), widget=forms.DateInput(attrs={"type": "date"}))


class NominationList(ListPage):
    template_name = "nominations/list.html"
    related: tuple[str, ...] = ()

    def rows(self, actor: Actor) -> QuerySet:
        return super().rows(finding.admit(actor)).select_related(*self.related)


class AnswerFilter(DayFilter):
    sender = django_filters.CharFilter(label=_("Sender"), lookup_expr="icontains")
    verdict = django_filters.ChoiceFilter(
        label=_("Verdict"), choices=Answer.Verdict.choices, empty_label=_("Any")
    )


class AnswerTable(tables.Table):
    at = TimeColumn(_("Received"))
    day = _day_column()
    sender = tables.Column(_("Sender"), attrs={"td": {"class": "text-nowrap"}})
    sort = SentenceColumn(_("Document"), linkify=lambda record: record.revision.message.get_absolute_url())
    version = tables.Column(_("Version"))
    verdict = StatusColumn(_("Verdict"))
    reasons = tables.Column(_("Reasons"), orderable=False)
    reply = tables.Column(_("Answer"), accessor="reply_id", orderable=False)

    class Meta:
        model = Answer
        fields = ()

    def render_reasons(self, value: list[list[str]]) -> str:
        return format_html_join(
            "",
            "<div><code>{}</code> {}</div>",
            ((code, language.say(text)) for code, text in value[1:] or value),
        )

    def value_reasons(self, value: list[list[str]]) -> str:
        return " ".join(f"{code}: {text}" for code, text in value)

    def render_reply(self, value: int) -> str:
        return format_html('<a href="{}">XML</a>', reverse("message", args=[value]))

    def value_reply(self, value: int) -> int:
        return value


class Answers(NominationList):
    table_class, filterset_class, related = AnswerTable, AnswerFilter, ("revision__message",)
    title = _("Documents received")
    lead = _("Each schedule and status request, with the verdict that it got.")
    when_empty = _("A schedule appears here as soon as it is sent, from the grid, as a file or over the API.")


class ReportFilter(DayFilter):
    receiver = django_filters.CharFilter(label=_("Receiver"), lookup_expr="icontains")
    kind = django_filters.ChoiceFilter(label=_("Document"), choices=Report.Kind.choices, empty_label=_("Any"))


class ReportTable(tables.Table):
    at = TimeColumn(_("Sent"), accessor="message__at")
    day = _day_column()
    receiver = tables.Column(_("Receiver"))
    kind = tables.Column(_("Document"))
    file = _file_column(_("File"), "message")

    class Meta:
        model = Report
        fields = ()


class Reports(NominationList):
    table_class, filterset_class, related = ReportTable, ReportFilter, ("message",)
    title = _("Reports sent")
    lead = _("Anomaly reports, confirmations and control area schedules.")
    when_empty = _("Reports go out when two nominations differ, at the gates, and on a status request.")


class SenderFilter(django_filters.FilterSet):
    party = django_filters.CharFilter("party__id", label=_("Party"), lookup_expr="icontains")


class SenderTable(tables.Table):
    party = tables.Column(_("Party"), accessor="party_id")
    token = tables.Column(_("Token"), accessor="token__prefix")
    label = tables.Column(_("Name"), accessor="token__label")
    registered_at = TimeColumn(_("Registered"))
    valid_from = tables.Column(_("Valid from"))
    revoked_at = TimeColumn(_("Revoked"), accessor="token__revoked_at")

    class Meta:
        model = Sender
        fields = ()

    def render_valid_from(self, value: Any, record: Sender) -> str:
        offered = core_steps.buttons([steps.ADMIT], record, actor_of(self.request), record.id)
        if offered and value > quarters.day_of(timezone.now()):
            return format_html('{} <a href="{}">{}</a>', str(value), offered[0]["url"], offered[0]["label"])
        return str(value)

    def value_valid_from(self, value: Any) -> Any:
        return value


class Senders(NominationList):
    table_class, filterset_class, related = SenderTable, SenderFilter, ("token",)
    title = _("Registered senders")
    lead = _("The API tokens from which schedules are taken (Balance Manual 7.2.7).")
    when_empty = _("No token is registered yet. Register those that your scheduling software uses.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            **kwargs, buttons=core_steps.buttons([steps.REGISTER], None, actor_of(self.request))
        )
