"""A run: one calculation of a job, from one revision of the facts."""

from typing import Self

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from apps.core.models import Actor, User, append_only
from apps.exchange.models import Blob


class State(models.TextChoices):
    QUEUED = "queued", "queued"
    RUNNING = "running", "running"
    FAILED = "failed", "failed"
    REVIEW = "review", "to review"
    PUBLISHED = "published", "published"


class RunQuerySet(models.QuerySet["Run"]):
    def visible_to(self, actor: Actor) -> Self:
        """A run as a whole is for its job's staff. Other parties see their part, once it is published."""
        return self.all() if actor.is_operator else self.filter(staff__in=actor.roles)

    def published(self) -> Self:
        return self.filter(state=State.PUBLISHED).order_by("-published_at", "-id")

    def unfinished(self) -> Self:
        return self.filter(state__in=[State.QUEUED, State.RUNNING])


class Run(models.Model):
    job = models.CharField(max_length=40)
    title = models.CharField(max_length=200)
    staff = models.CharField(max_length=30)
    period = models.DateField()
    variant = models.CharField(max_length=40, help_text="A later run supersedes one with this and its period")
    arguments = models.JSONField(help_text="All that the calculation knows beside the facts")
    revision = models.BigIntegerField(help_text="The last revision of the facts that it reads")
    created_at = models.DateTimeField()
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    percent = models.PositiveSmallIntegerField(default=0)
    step = models.CharField(max_length=200, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    sources = ArrayField(models.BigIntegerField(), default=list, help_text="The revisions whose rows it read")
    parameters = models.JSONField(default=dict, help_text="The values that it read")

    published_at = models.DateTimeField(null=True)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="superseded_by")

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["job", "period"])]
        triggers = [
            pgtrigger.Protect(
                name="published_is_final",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__state="published"),
            )
        ]

    def __str__(self) -> str:
        return f"Run {self.id} ({self.title})"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.id])

    @property
    def is_calculated(self) -> bool:
        return self.state in (State.REVIEW, State.PUBLISHED)


class ResultQuerySet(models.QuerySet):
    def visible_to(self, actor: Actor) -> Self:
        if actor.is_operator:
            return self.all()
        own = models.Q(run__state=State.PUBLISHED, audience__contains=[actor.party_id])
        return self.filter(own | models.Q(run__staff__in=actor.roles))


class Result(models.Model):
    """Something that a run made. It never changes, and its audience sees it once the run is published."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="%(class)ss")
    audience = ArrayField(models.CharField(max_length=40), default=list)

    objects = ResultQuerySet.as_manager()

    class Meta:
        abstract = True
        triggers = [
            append_only(),
            pgtrigger.Trigger(
                name="not_after_publication",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert,
                func="""
                    IF (SELECT state FROM runs_run WHERE id = NEW.run_id) = 'published' THEN
                        RAISE EXCEPTION 'A published run gets no more results';
                    END IF;
                    RETURN NEW;
                """,
            ),
        ]


class Output(Result):
    name = models.CharField(max_length=255)
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    class Meta(Result.Meta):
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["run", "name"], name="output_once")]


class Flag(Result):
    """Something that was substituted, estimated or defaulted, or that doesn't add up."""

    subject = models.CharField(max_length=255)
    flag = models.CharField(max_length=60)
    detail = models.TextField()

    class Meta(Result.Meta):
        ordering = ["id"]

    @property
    def label(self) -> str:
        return self.flag.replace("_", " ").capitalize()


class Part(models.Model):
    """A piece of a large run that any worker may calculate. It is deleted when the run ends."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="+")
    function = models.CharField(max_length=60)
    position = models.PositiveIntegerField()
    argument = models.JSONField()
    result = models.BinaryField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "function", "position"], name="part_once")]
