"""Who takes part: parties with their roles, and the people and programs that act for them."""

from typing import TYPE_CHECKING, Self

import pghistory
from django.contrib.auth.models import AbstractUser
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Upper

if TYPE_CHECKING:
    from apps.core.models.actors import Actor


class Role(models.TextChoices):
    GAS_CLEARING = "gas_clearing", "gas Clearing"
    GAS_TSO = "gas_tso", "gas transmission operator (GRT)"
    GAS_DSO = "gas_dso", "gas distribution operator (GRD)"
    GAS_SUPPLIER = "gas_supplier", "gas supplier"
    GAS_INJECTOR = "gas_injector", "gas injector"
    POWER_COORDINATOR = "power_coordinator", "balance coordinator"
    POWER_NEIGHBOUR = "power_neighbour", "neighbouring control area"
    POWER_TSO = "power_tso", "electricity transmission operator"
    POWER_DSO = "power_dso", "electricity distribution operator"
    POWER_BRP = "power_brp", "balance responsible party"
    RESERVE_OPERATOR = "reserve_operator", "strategic reserve operator"
    RESERVE_PROVIDER = "reserve_provider", "strategic reserve provider"
    TSO = "tso", "transmission system operator"
    FSKAR_COORDINATOR = "fskar_coordinator", "FSkar settlement entity"
    SERVICE_PROVIDER = "service_provider", "service provider"
    REGULATOR = "regulator", "regulator"
    MINISTRY = "ministry", "ministry"


# Each market's staff, and the word with which its roles and parameters start.
MARKETS = {
    Role.GAS_CLEARING: "gas",
    Role.POWER_COORDINATOR: "power",
    Role.RESERVE_OPERATOR: "reserve",
    Role.FSKAR_COORDINATOR: "fskar",
}


class Level(models.IntegerChoices):
    """What a member may do. Each level includes those before it."""

    VIEWER = 1, "viewer"
    EDITOR = 2, "editor"
    APPROVER = 3, "approver"


class PartyQuerySet(models.QuerySet["Party"]):
    def with_role(self, *roles: str) -> Self:
        return self.filter(roles__overlap=list(roles))

    def visible_to(self, actor: "Actor") -> Self:
        """Who takes part in the market is known to everyone in it."""
        return self.all() if actor.party or actor.is_operator else self.none()


@pghistory.track()
class Party(models.Model):
    id = models.CharField(primary_key=True, max_length=40)
    name = models.CharField(max_length=200)
    roles = ArrayField(models.CharField(max_length=30, choices=Role), default=list)

    objects = PartyQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(Upper("id"), name="party_id_in_any_case")]

    def __str__(self) -> str:
        return self.id


class User(AbstractUser):
    """A person. A superuser is the portal's operator, and sees every market."""

    language = models.CharField(max_length=5, default="en-gb", help_text="For emails and documents")
    chose_language = models.BooleanField(default=False, help_text="Or else it follows the browser")


class MemberQuerySet(models.QuerySet["Member"]):
    def visible_to(self, actor: "Actor") -> Self:
        return self.all() if actor.is_operator else self.filter(party=actor.party_id)


@pghistory.track(pghistory.InsertEvent(), pghistory.UpdateEvent(), pghistory.DeleteEvent())
class Member(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    party = models.ForeignKey(Party, models.PROTECT, related_name="members")
    level = models.PositiveSmallIntegerField(choices=Level, default=Level.EDITOR)
    is_admin = models.BooleanField(
        default=False, help_text="Manages the party's users, tokens and delegations"
    )
    by_email = models.BooleanField(default=True, help_text="Gets the party's notices by email too")

    objects = MemberQuerySet.as_manager()

    class Meta:
        ordering = ["party_id", "id"]
        constraints = [models.UniqueConstraint(fields=["user", "party"], name="member_once")]


class AdministeredQuerySet(models.QuerySet):
    def visible_to(self, actor: "Actor") -> Self:
        """For the party's administrators."""
        if actor.is_operator:
            return self.all()
        return self.filter(party=actor.party_id) if actor.is_admin else self.none()


class Token(models.Model):
    """An API token. Only its hash is kept."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="tokens")
    label = models.CharField(max_length=100, blank=True)
    level = models.PositiveSmallIntegerField(choices=Level, default=Level.APPROVER)
    prefix = models.CharField(max_length=8)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    is_admin = models.BooleanField(default=False, help_text="As for a member")
    used_at = models.DateTimeField(null=True, help_text="Its last use, to the hour")
    revoked_at = models.DateTimeField(null=True)

    objects = AdministeredQuerySet.as_manager()
