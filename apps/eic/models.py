"""The directory of codes, and the requests to the issuing office (Balance Manual 6.4)."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import EVERYTHING, Actor, Fact, FactQuerySet, Party, Role, one_version
from apps.eic.rules import codes

OFFICE = Role.POWER_COORDINATOR  # 6.4.4


class Details(models.Model):
    """What ENTSO-E publishes about a code."""

    code = models.CharField(_("Code"), max_length=20, db_collation="C")
    display_name = models.CharField(_("Display name"), max_length=100, blank=True)
    long_name = models.CharField(_("Name"), max_length=300, blank=True)
    functions = models.CharField(_("Functions"), max_length=2000, blank=True)
    postal_code = models.CharField(_("Postal code"), max_length=60, blank=True)
    country = models.CharField(_("Country"), max_length=60, blank=True)
    vat = models.CharField(_("VAT number"), max_length=60, blank=True)

    FIELDS = ("display_name", "long_name", "functions", "postal_code", "country", "vat")

    class Meta:
        abstract = True

    def details(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in self.FIELDS}


class CodeQuerySet(FactQuerySet):
    def search(self, text: str) -> Self:
        """Each word is in the code or a name, whatever its letter case and accents."""
        return self.filter(*(Q(words__contains=word) for word in codes.folded(text).split()[:12]))


class Code(Details, Fact):
    """A code stays in the directory for ever, so that it is never issued twice."""

    parent = models.CharField(max_length=60, blank=True)
    responsible = models.CharField(max_length=60, blank=True)
    active = models.BooleanField(_("Active"), default=True)
    valid = models.BooleanField(_("Valid"), help_text="Its structure and its check character are right")
    words = models.TextField(help_text="Its code and names, folded for searches")

    staff = (OFFICE,)
    objects = CodeQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Fact.Meta):
        constraints = [one_version("eic_code", "code")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("eic-code", args=[self.code])

    @property
    def fault(self) -> str | None:
        return codes.fault(self.code)

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        """The directory is public."""
        return EVERYTHING


class RequestQuerySet(models.QuerySet["Request"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.all() if actor.has_role(OFFICE) else self.filter(party=actor.party_id)

    def open(self) -> Self:
        return self.filter(state__in=[Request.State.RECEIVED, Request.State.FORWARDED])

    def issued(self) -> Self:
        return self.filter(kind=Request.Kind.NEW, state=Request.State.CONFIRMED)


class Request(Details):
    class Kind(models.TextChoices):
        NEW = "new", _("new code")
        CHANGE = "change", _("change")
        DEACTIVATION = "deactivation", _("deactivation")

    class State(models.TextChoices):
        RECEIVED = "requested", _("with the issuing office")
        FORWARDED = "forwarded", _("with ENTSO-E")
        CONFIRMED = "confirmed", _("confirmed")
        REFUSED = "refused", _("refused by ENTSO-E")
        REJECTED = "rejected", _("rejected")
        WITHDRAWN = "withdrawn", _("withdrawn")

    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    kind = models.CharField(_("Kind"), max_length=12, choices=Kind)
    state = models.CharField(_("State"), max_length=9, choices=State, default=State.RECEIVED)
    reason = models.TextField(blank=True, help_text="The party's, for a deactivation")
    answer = models.TextField(blank=True, help_text="Why it was refused or rejected")
    received_at = models.DateTimeField()
    due_on = models.DateField(help_text="The issuing office's last day to act")
    forwarded_at = models.DateTimeField(null=True)
    closed_at = models.DateTimeField(null=True)

    objects = RequestQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["code"],
                condition=Q(kind="new") & ~Q(state__in=["rejected", "withdrawn"]),
                name="eic_issued_once",
            ),
            models.UniqueConstraint(
                fields=["code"],
                condition=Q(state__in=["requested", "forwarded"]),
                name="eic_one_open_request",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("eic-request", args=[self.id])
