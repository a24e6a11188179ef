"""What is due, what the portal had to say, and who did what."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from apps.accounts.services import lists
from apps.accounts.views import tables
from apps.accounts.views.base import AccountList
from apps.core.models import Actor, Notice
from apps.core.rules import calendar
from apps.core.services import agenda, notices
from apps.core.views.middleware import actor_of

TODOS_SHOWN = 8
NOTICES_SHOWN = 4


def agenda_panel(request: HttpRequest, actor: Actor) -> str:
    if not actor.party and not actor.is_operator:
        return ""
    now = timezone.now()
    rows = [
        {
            "todo": todo,
            "is_late": todo.deadline is not None and todo.deadline < now,
            "days": todo.deadline
            and (calendar.local(todo.deadline).date() - calendar.local(now).date()).days,
            "has_time": todo.deadline == todo.due,
        }
        for todo in agenda.todos(actor, now)
    ]
    context = {"first": rows[:TODOS_SHOWN], "later": rows[TODOS_SHOWN:]}
    return render_to_string("accounts/agenda_panel.html", context)


def notices_panel(request: HttpRequest, actor: Actor) -> str:
    unread = Notice.objects.unread_by(actor)[:NOTICES_SHOWN]
    return render_to_string("accounts/notices_panel.html", {"unread": unread}) if unread else ""


class Notices(AccountList):
    template_name = "accounts/notices.html"
    table_class, filterset_class = tables.NoticeTable, tables.NoticeFilter
    title = _("Notices")
    lead = _("What the portal has told your party.")
    when_empty = _("Reminders, decisions and published results are announced here.")

    def rows(self, actor: Actor) -> QuerySet:
        return lists.notices(actor)


def notice(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    found = get_object_or_404(Notice.objects.visible_to(actor), pk=pk)
    notices.mark_read(Notice.objects.filter(pk=pk), by=actor)
    return render(request, "accounts/notice.html", {"notice": found})


@require_POST
def read_all(request: HttpRequest) -> HttpResponse:
    notices.mark_read(Notice.objects.all(), by=actor_of(request))
    return redirect("notices")


class AuditTrail(AccountList):
    table_class, filterset_class = tables.AuditTable, tables.AuditFilter
    title = _("Audit trail")
    lead = _("Who changed what, when and why. An entry without a party is the operator's, or a user's own.")
    when_empty = _("Every file taken, run published and right granted is recorded here.")
    for_operator = for_admin = ()

    def rows(self, actor: Actor) -> QuerySet:
        return lists.audit_trail(actor)
