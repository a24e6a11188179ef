"""The columns and filters of the account lists. The API uses the same filters."""

from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core.models import Level
from apps.core.services.language import say
from apps.core.templatetags import portal
from apps.core.views.lists import SentenceColumn, TimeColumn

NO_WRAP = {"td": {"class": "text-nowrap"}}
INVITATION_STATES = {
    "open": _("open"),
    "accepted": _("accepted"),
    "withdrawn": _("withdrawn"),
    "expired": _("expired"),
}
TOKEN_STATES = {"valid": _("valid"), "revoked": _("revoked")}
DELEGATION_STATES = {"planned": _("planned"), "active": _("active"), "ended": _("ended")}


class StateColumn(tables.Column):
    def __init__(self, labels: dict[str, Any]) -> None:
        super().__init__(_("State"))
        self.labels = labels

    def render(self, value: str) -> str:
        return portal.badge("ok" if value in ("valid", "active") else value, self.labels[value])

    def value(self, value: str) -> str:
        return value


class LevelColumn(tables.Column):
    def __init__(self) -> None:
        super().__init__(_("Rights"))

    def render(self, record: Any) -> str:
        return say(Level(record.level).label)


class YesColumn(tables.Column):
    def render(self, value: bool) -> str:
        return gettext("yes") if value else "—"

    def value(self, value: bool) -> int:
        return int(value)


class ActionColumn(tables.Column):
    """A link to what can be done with a row, while its status is one of `states`."""

    def __init__(self, label: Any, route: str, *states: str) -> None:
        attrs = {"td": {"class": "text-end"}}
        super().__init__("", accessor="id", orderable=False, exclude_from_export=True, attrs=attrs)
        self.label, self.route, self.states = label, route, states

    def render(self, record: Any) -> str:
        if self.states and record.status not in self.states:
            return ""
        return format_html('<a href="{}">{}</a>', reverse(self.route, args=[record.id]), self.label)


class Words(filters.CharFilter):
    """Text in any of several fields."""

    def __init__(self, label: Any, *fields: str) -> None:
        super().__init__(label=label)
        self.fields = fields

    def filter(self, rows: QuerySet, value: str) -> QuerySet:
        found = [(f"{field}__icontains", value) for field in self.fields]
        return rows.filter(Q(*found, _connector=Q.OR)) if value else rows


def _choice(label: Any, choices: Any) -> filters.ChoiceFilter:
    return filters.ChoiceFilter(label=label, choices=list(dict(choices).items()), empty_label=_("Any"))


def _day(label: Any, lookup: str) -> filters.DateFilter:
    return filters.DateFilter("at", lookup, label=label, widget=forms.DateInput({"type": "date"}))


class PartyFilter(filters.FilterSet):
    party = filters.CharFilter("party__id", "iexact", label=_("Party"))


class PartyTable(tables.Table):
    party_id = tables.Column(_("Party"))


class MemberFilter(PartyFilter):
    user = Words(_("User"), "user__username", "user__email")
    level = _choice(_("Rights"), Level.choices)


class MemberTable(PartyTable):
    username = tables.Column(_("User"), accessor="user__username")
    email = tables.Column(_("Email address"), accessor="user__email")
    level = LevelColumn()
    is_admin = YesColumn(_("Administrator"))
    has_totp = YesColumn(_("Second factor"))
    last_login = TimeColumn(_("Last sign-in"), accessor="user__last_login", attrs=NO_WRAP)
    action = ActionColumn(_("Change"), "member")


class InvitationFilter(PartyFilter):
    email = Words(_("Email address"), "email")
    status = _choice(_("State"), INVITATION_STATES)


class InvitationTable(PartyTable):
    email = tables.Column(_("Email address"))
    level = LevelColumn()
    is_admin = YesColumn(_("Administrator"))
    created_at = TimeColumn(_("Sent"), attrs=NO_WRAP)
    expires_at = TimeColumn(_("Valid until"), attrs=NO_WRAP)
    status = StateColumn(INVITATION_STATES)
    action = ActionColumn(_("Withdraw"), "invitation-withdraw", "open")


class TokenFilter(PartyFilter):
    token = Words(_("Token"), "label", "prefix")
    status = _choice(_("State"), TOKEN_STATES)


class TokenTable(PartyTable):
    label = tables.Column(_("What it is for"))
    prefix = tables.Column(_("Starts with"), attrs={"td": {"class": "font-monospace"}})
    level = LevelColumn()
    is_admin = YesColumn(_("Administrator"))
    created_at = TimeColumn(_("Created"), attrs=NO_WRAP)
    used_at = TimeColumn(_("Last used"), attrs=NO_WRAP)
    status = StateColumn(TOKEN_STATES)
    action = ActionColumn(_("Revoke"), "token-revoke", "valid")


class DelegationFilter(PartyFilter):
    provider = filters.CharFilter("provider__id", "iexact", label=_("Service provider"))
    kind = Words(_("Kind"), "kinds")
    status = _choice(_("State"), DELEGATION_STATES)


class DelegationTable(PartyTable):
    provider_id = tables.Column(_("Service provider"))
    kinds = tables.Column(_("Kinds of file"))
    first_day = tables.DateColumn("Y-m-d", verbose_name=_("First day"), order_by="start", attrs=NO_WRAP)
    last_day = tables.DateColumn("Y-m-d", verbose_name=_("Last day"), order_by="end", attrs=NO_WRAP)
    withdrawn_at = TimeColumn(_("Ended early"), attrs=NO_WRAP)
    status = StateColumn(DELEGATION_STATES)
    action = ActionColumn(_("End it"), "delegation-end", "planned", "active")

    def render_kinds(self, value: list[str]) -> str:
        return ", ".join(value)

    def value_first_day(self, value: Any) -> Any:
        return value

    value_last_day = value_first_day


class NoticeFilter(PartyFilter):
    text = Words(_("Text"), "subject", "body")
    since = _day(_("From day"), "date__gte")
    unread = filters.BooleanFilter(
        label=_("Show"),
        widget=forms.Select(choices=[("", _("All")), ("true", _("Unread")), ("false", _("Read"))]),
    )


class NoticeTable(PartyTable):
    at = TimeColumn(_("Time"), attrs=NO_WRAP)
    subject = SentenceColumn(_("Subject"), linkify=("notice", [tables.A("id")]))
    body = SentenceColumn(_("Text"), orderable=False, attrs={"td": {"class": "notice-text"}})
    unread = YesColumn(_("Unread"))

    class Meta:
        row_attrs = {"class": lambda record: "unread" if record.unread else ""}


class AuditFilter(PartyFilter):
    text = Words(_("What"), "action", "subject", "reason")
    who = Words(_("User or token"), "who")
    since = _day(_("From day"), "date__gte")
    until = _day(_("To day"), "date__lte")


class AuditTable(tables.Table):
    at = TimeColumn(_("Time"), attrs=NO_WRAP)
    party_id = tables.Column(_("Party"))
    who = SentenceColumn(_("User or token"))
    action = SentenceColumn(_("Did"))
    subject = SentenceColumn(_("What"), attrs={"td": {"class": "file-name"}})
    reason = SentenceColumn(_("Why"), attrs={"td": {"class": "file-name"}})
    recorded_at = TimeColumn(_("Recorded"), attrs=NO_WRAP)
