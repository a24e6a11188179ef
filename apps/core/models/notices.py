"""What the portal tells a party, and the emails that wait to go out."""

from typing import Self

from django.db import models
from django.db.models import Q

from apps.core.models.actors import Actor
from apps.core.models.parties import Party, User


class NoticeQuerySet(models.QuerySet["Notice"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.all() if actor.is_operator else self.filter(party=actor.party_id)

    def unread_by(self, actor: Actor) -> Self:
        """Each member reads for itself. A token, having no user, reads for all the party's tokens."""
        read = NoticeRead.objects.filter(notice=models.OuterRef("pk"), user=actor.user)
        return self.filter(~models.Exists(read), party=actor.party_id)


class Notice(models.Model):
    party = models.ForeignKey(Party, models.PROTECT, related_name="notices")
    subject = models.TextField()
    body = models.TextField(blank=True)
    url = models.TextField(blank=True, help_text="The page that it is about")
    at = models.DateTimeField()
    key = models.TextField(blank=True, help_text="A party gets one notice per key")

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["party", "key"], condition=~Q(key=""), name="notice_once")
        ]


class NoticeRead(models.Model):
    notice = models.ForeignKey(Notice, models.CASCADE, related_name="reads", db_index=False)
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["notice", "user"], nulls_distinct=False, name="notice_read_once")
        ]


class Email(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting"
        SENDING = "sending"  # stays so if its sender dies: it may have gone, so it isn't tried again
        SENT = "sent"
        FAILED = "failed"

    to = models.EmailField()
    subject = models.TextField()
    body = models.TextField(help_text="Emptied once it is sent or given up, as it may hold a private link")
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    tried_at = models.DateTimeField(null=True)
    error = models.CharField(max_length=200, blank=True)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(state="waiting"), name="email_queue")]
