"""Triggers, activations and agreed outages. Each step is a new version, so a run can read any past state."""

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core.models import Actor, SeriesField, append_only, one_version
from apps.reserve.models.common import CONTRACT_NAME, NAME, ProviderFact, ReserveFact
from apps.reserve.rules import timeline


class Reason(models.TextChoices):
    ECONOMIC = timeline.ECONOMIC, _("economic trigger")
    TECHNICAL = timeline.TECHNICAL, _("technical trigger")
    EMERGENCY = timeline.EMERGENCY, _("last resort before load shedding")
    OPERATOR_TEST = timeline.OPERATOR_TEST, _("operator's test")
    PROVIDER_TEST = timeline.PROVIDER_TEST, _("provider's test")


class Stage(models.TextChoices):
    REQUESTED = "requested", _("requested")
    PLANNED = "planned", _("planned")
    NOTIFIED = "notified", _("warming up")
    CONFIRMED = "confirmed", _("confirmed")
    ENDED = "ended", _("ended")
    CANCELLED = "cancelled", _("cancelled")


OPEN = (Stage.REQUESTED, Stage.PLANNED, Stage.NOTIFIED, Stage.CONFIRMED)
DELIVERING = (Stage.CONFIRMED, Stage.ENDED)


class Trigger(ReserveFact):
    """A period to cover, with the W needed and the W sold on the exchanges in each quarter-hour (6.4.2)."""

    trigger = models.CharField(max_length=NAME)
    kind = models.CharField(max_length=20, choices=Reason)
    start = models.DateTimeField()
    end = models.DateTimeField()
    detected_at = models.DateTimeField()
    analysis = models.TextField()
    need_w = SeriesField()
    sold_w = SeriesField()

    class Meta(ReserveFact.Meta):
        constraints = [one_version("reserve_trigger", "trigger")]

    def __str__(self) -> str:
        return self.trigger

    def get_absolute_url(self) -> str:
        return reverse("reserve-trigger", args=[self.trigger])

    @property
    def peak_w(self) -> int:
        return int(self.need_w.max())


class Activation(ProviderFact):
    """`start` and `end` are those of the effective delivery."""

    activation = models.CharField(max_length=NAME)
    contract = models.CharField(max_length=CONTRACT_NAME)
    reason = models.CharField(max_length=20, choices=Reason)
    trigger = models.CharField(max_length=NAME, blank=True)
    state = models.CharField(max_length=10, choices=Stage)
    notified_at = models.DateTimeField(null=True)
    start = models.DateTimeField()
    end = models.DateTimeField()
    set_point_w = models.BigIntegerField()
    prolonged_minutes = models.BigIntegerField(default=0)
    force_majeure = models.BooleanField(default=False)

    class Meta(ProviderFact.Meta):
        constraints = [
            one_version("reserve_activation", "activation"),
            models.CheckConstraint(condition=Q(end__gt=models.F("start")), name="reserve_activation_lasts"),
        ]

    def __str__(self) -> str:
        return self.activation

    def get_absolute_url(self) -> str:
        return reverse("reserve-activation", args=[self.activation])

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        """A provider learns of the operator's plans with the notification (7.1)."""
        return Q(party=actor.party_id) & (Q(notified_at__isnull=False) | Q(reason=Reason.PROVIDER_TEST))

    @property
    def delivery(self) -> timeline.Delivery:
        return timeline.Delivery(self.start, self.end, self.reason)


class SetPoint(ReserveFact):
    """A plant's power from this quarter-hour of a delivery on."""

    activation = models.CharField(max_length=NAME)
    start = models.DateTimeField()
    w = models.BigIntegerField()

    class Meta(ReserveFact.Meta):
        constraints = [one_version("reserve_set_point", "activation", "start")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(activation__in=Activation.objects.current().visible_to(actor).values("activation"))


class Step(models.Model):
    """What happened to an activation. `news` is what the market is told, and names no unit."""

    activation = models.CharField(max_length=NAME, db_index=True)
    step = models.CharField(max_length=20)
    at = models.DateTimeField()
    by = models.CharField(max_length=200, blank=True)
    text = models.TextField()
    note = models.TextField(blank=True)
    news = models.TextField(blank=True)

    class Meta:
        ordering = ["at", "id"]
        triggers = [append_only()]


class Agreement(models.TextChoices):
    REQUESTED = "requested", _("requested")
    PROPOSED = "proposed", _("other dates proposed")
    AGREED = "agreed", pgettext_lazy("outage", "agreed")
    REFUSED = "refused", _("refused")


class Outage(ProviderFact):
    """A coordinated unavailability (5.2.5)."""

    outage = models.CharField(max_length=NAME)
    contract = models.CharField(max_length=CONTRACT_NAME)
    start = models.DateTimeField()
    end = models.DateTimeField()
    w = models.BigIntegerField()
    reason = models.TextField()
    state = models.CharField(max_length=10, choices=Agreement)

    class Meta(ProviderFact.Meta):
        constraints = [one_version("reserve_outage", "outage")]

    def __str__(self) -> str:
        return self.contract

    def get_absolute_url(self) -> str:
        return reverse("reserve-contract", args=[self.contract])
