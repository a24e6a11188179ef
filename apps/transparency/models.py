"""What has been published. The site reads these copies and nothing else."""

from typing import Self

from django.db import models
from django.db.models.functions import Now

from apps.core.models import Actor, append_only
from apps.core.rules.words import term


class VersionQuerySet(models.QuerySet["Version"]):
    def newest(self) -> Self:
        """The last version of each period and party, in their order."""
        return self.order_by("period", "party", "-number").distinct("period", "party")

    def meant_for(self, actor: Actor, staff: tuple[str, ...]) -> Self:
        return self.all() if actor.has_role(*staff) else self.filter(party__in=["", actor.party_id])


class Version(models.Model):
    publication = models.CharField(max_length=60)
    period = models.DateField(null=True)
    party = models.CharField(max_length=40, blank=True, help_text="Empty where the whole audience sees it")
    number = models.PositiveIntegerField()
    is_final = models.BooleanField()
    note = models.TextField(blank=True)
    published_at = models.DateTimeField()
    recorded_at = models.DateTimeField(db_default=Now())
    due_at = models.DateTimeField(null=True)
    columns = models.JSONField(help_text="As they were declared then")
    digest = models.CharField(max_length=64)
    row_count = models.PositiveIntegerField()
    withheld = models.PositiveIntegerField(help_text="Cells left empty because they sum up too few parties")

    objects = VersionQuerySet.as_manager()

    class Meta:
        triggers = [append_only()]
        constraints = [
            models.UniqueConstraint(
                fields=["publication", "period", "party", "number"], nulls_distinct=False, name="version_once"
            )
        ]

    @property
    def status(self) -> str:
        return term("final") if self.is_final else term("provisional")


class Content(models.Model):
    """A version's rows, apart so that listing versions never fetches them."""

    version = models.OneToOneField(Version, models.PROTECT, primary_key=True)
    rows = models.TextField(help_text="JSON: a list of rows, each cell text or null")

    class Meta:
        triggers = [append_only()]


class FeedItem(models.Model):
    publication = models.CharField(max_length=60)
    key = models.CharField(max_length=200)
    title = models.TextField(blank=True, help_text="Empty where it is the publication's")
    text = models.TextField()
    period = models.DateField(null=True)
    at = models.DateTimeField()

    class Meta:
        ordering = ["-at", "-id"]
        triggers = [append_only()]
        indexes = [models.Index(fields=["at"])]
        constraints = [models.UniqueConstraint(fields=["publication", "key"], name="feed_item_once")]


class Deadline(models.Model):
    """When a period is expected, as the parameters stood until then."""

    publication = models.CharField(max_length=60)
    period = models.DateField()
    due_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["publication", "period"], name="deadline_once")]


class Watch(models.Model):
    """What the portal remembers between two looks at a publication."""

    publication = models.CharField(primary_key=True, max_length=60)
    since = models.DateTimeField(null=True, help_text="Of its first version. Earlier deadlines are history")
    stamps = models.JSONField(default=dict)
    sums = models.JSONField(default=dict, help_text="Those that were shown, to judge their revisions by")
    has_failed = models.BooleanField(default=False)
