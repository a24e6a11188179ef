"""A case is one process at one point. All processes share the table, so a GRD has one queue."""

from datetime import date, datetime
from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q, When
from django.db.models.functions import Cast
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core.models import Actor, Revision, Role, append_only
from apps.core.rules import calendar, gasdays
from apps.exchange.models import Message
from apps.metering.models import Point
from apps.metering.models.register import party_key


class State(models.TextChoices):
    REQUESTED = "requested", _("requested")
    REGISTERED = "registered", pgettext_lazy("case", "registered")
    AT_MINISTRY = "at_ministry", _("with the ministry")
    TO_ACCEPT = "to_accept", _("to be accepted")
    DECLARED = "declared", _("declared")
    CONTESTED = "contested", _("contested")
    PLANNED = "planned", _("planned")
    ACCEPTED = "accepted", _("accepted")
    ASSIGNED = "assigned", _("assigned")
    EFFECTIVE = "effective", _("effective")
    VACANT = "vacant", _("awaiting a move-in")
    CUT_OFF = "cut_off", _("cut off")
    DONE = "done", _("done")
    REJECTED = "rejected", pgettext_lazy("case", "rejected")
    OPPOSED = "opposed", _("opposed")
    CANCELLED = "cancelled", _("cancelled")
    LAPSED = "lapsed", _("lapsed")


# A point has one case of a process in these states at a time.
UNDECIDED = (State.REQUESTED, State.REGISTERED, State.AT_MINISTRY, State.TO_ACCEPT, State.PLANNED)
AGREED = (State.ACCEPTED, State.EFFECTIVE, State.DONE)


class CaseQuerySet(models.QuerySet["Case"]):
    def visible_to(self, actor: Actor) -> Self:
        """With `requester`: the supplier, which the former supplier may not learn."""
        own = actor.party_id
        if actor.is_operator:
            return self.annotate(requester=Cast("supplier", models.CharField()))
        informed = Q(network=own) | Q(supplier=own) | Q(overseer__in=actor.roles)
        return self.filter(informed | Q(former=own)).annotate(
            requester=models.Case(When(informed, then=F("supplier")), output_field=models.CharField())
        )

    def waiting_for(self, actor: Actor) -> Self:
        return (
            self.exclude(waiting_for=None) if actor.is_operator else self.filter(waiting_for=actor.party_id)
        )

    def open(self) -> Self:
        return self.exclude(next_step="")


class Case(models.Model):
    process = models.CharField(max_length=20)
    variant = models.CharField(max_length=20, blank=True)
    state = models.CharField(max_length=12, choices=State)
    idpc = models.CharField(max_length=40, blank=True, help_text="As it was given, right or wrong")
    point = models.ForeignKey(Point, models.PROTECT, null=True, related_name="cases")
    network = party_key()
    supplier = party_key(help_text="Who asked, or whose point it is")
    former = party_key(null=True, help_text="The supplier that is told of a switch away from it")
    overseer = models.CharField(max_length=30, blank=True, choices=Role, help_text="A role that sees it too")
    opened_at = models.DateTimeField()
    day = models.DateField(null=True, help_text="The gas day from which the change holds")
    particulars = models.JSONField(default=dict, help_text="What its process needs; nothing personal")
    warnings = ArrayField(models.TextField(), default=list, help_text="What the checks found")

    next_step = models.TextField(blank=True, help_text="Empty once the case is closed")
    waiting_for = party_key(null=True, db_index=False)
    due_on = models.DateField(null=True)
    wakes_at = models.DateTimeField(null=True, help_text="When the portal next has something to do")

    objects = CaseQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["idpc"]),
            models.Index(fields=["wakes_at"], condition=~Q(wakes_at=None), name="case_wakes"),
            models.Index(fields=["waiting_for", "due_on"], condition=~Q(waiting_for=None), name="case_queue"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["point", "process"], condition=Q(state__in=UNDECIDED), name="one_undecided_case"
            )
        ]

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.id])

    @property
    def opened_on(self) -> date:
        return calendar.local(self.opened_at).date()

    @property
    def effective_on(self) -> date:
        """The day of a case that is known to have one."""
        assert self.day is not None
        return self.day

    def move(
        self,
        state: str,
        next_step: str = "",
        *,
        waiting_for: str | None = None,
        due_on: date | None = None,
        wakes_at: datetime | None = None,
    ) -> None:
        self.state, self.next_step, self.waiting_for_id = state, next_step, waiting_for
        self.due_on, self.wakes_at = due_on, wakes_at
        if self.id:
            self.save()

    def lapse(self) -> None:
        """Remembers what it waited for, because an answer from before now may still be loaded."""
        self.particulars["lapsed_from"] = [self.state, self.next_step, self.waiting_for_id, str(self.due_on)]
        self.move(State.LAPSED)

    def reopen(self) -> None:
        state, step, party, due_on = self.particulars.pop("lapsed_from")
        lapses_at = gasdays.start_of(self.effective_on)
        self.move(state, step, waiting_for=party, due_on=date.fromisoformat(due_on), wakes_at=lapses_at)


class StepQuerySet(models.QuerySet["Step"]):
    def visible_to(self, actor: Actor) -> Self:
        own = actor.party_id
        return self.all() if actor.is_operator else self.filter(audience__contains=[own])


class Step(models.Model):
    """A line of a point's timeline, with the file that came in or went out."""

    point = models.ForeignKey(Point, models.PROTECT, null=True, related_name="steps")
    case = models.ForeignKey(Case, models.PROTECT, null=True, related_name="steps")
    at = models.DateTimeField()
    text = models.TextField()
    audience = ArrayField(models.CharField(max_length=40))
    received = models.ForeignKey(Revision, models.PROTECT, null=True, related_name="+")
    sent = models.ForeignKey(Message, models.PROTECT, null=True, related_name="+", db_index=False)

    objects = StepQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        triggers = [append_only()]
