"""A tender's needs and offers, and the contracts that come of it."""

from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from apps.core.models import Actor, FactQuerySet, Role, append_only, one_version
from apps.reserve.models.common import CONTRACT_NAME, NAME, STAFF, ProviderFact, ReserveFact

AUTHORITIES = (Role.REGULATOR, Role.MINISTRY)
OPERATING = (*STAFF, Role.RESERVE_PROVIDER)
CONCERNED = (*OPERATING, *AUTHORITIES)


class TenderFact(ReserveFact):
    tender = models.CharField(max_length=NAME)

    class Meta(ReserveFact.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.tender

    def get_absolute_url(self) -> str:
        return reverse("reserve-tender", args=[self.tender])


class Need(TenderFact):
    """Starts and hours are in hundredths."""

    winter = models.BigIntegerField()
    total_w = models.BigIntegerField()
    min_sgr_w = models.BigIntegerField(null=True)
    max_sgr_w = models.BigIntegerField(null=True)
    min_sdr_w = models.BigIntegerField(null=True)
    max_sdr_w = models.BigIntegerField(null=True)
    cold_starts = models.BigIntegerField()
    hot_starts = models.BigIntegerField()
    activation_hours = models.BigIntegerField()

    staff = CONCERNED

    class Meta(TenderFact.Meta):
        constraints = [one_version("reserve_need", "tender", "winter")]


class Tender(TenderFact):
    """A tender that takes its offers in the portal. One without this row was held elsewhere."""

    closes_at = models.DateTimeField()
    prices_public = models.BooleanField()

    staff = CONCERNED

    class Meta(TenderFact.Meta):
        constraints = [one_version("reserve_tender", "tender")]


class ColdDay(TenderFact):
    """One of the past days whose mean fuel and CO2 prices are the tender's reference (5.4)."""

    day = models.DateField()

    staff = CONCERNED

    class Meta(TenderFact.Meta):
        constraints = [one_version("reserve_cold_day", "tender", "day")]


class Unsealing(models.Model):
    """The moment from which a tender's offers are read, and no longer change."""

    tender = models.CharField(max_length=NAME, unique=True)
    at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]


def sealed() -> models.QuerySet:
    return Tender.objects.current().exclude(tender__in=Unsealing.objects.values("tender"))


class OfferQuerySet(FactQuerySet):
    def visible_to(self, actor: Actor) -> Self:
        """While they are sealed, not even the portal's operator sees them."""
        seen = Q(party=actor.party_id)
        if actor.has_role(*STAFF, *AUTHORITIES):
            seen |= ~Q(tender__in=sealed().values("tender"))
        return self.filter(seen)


class Priced(ProviderFact):
    kind = models.CharField(max_length=3)
    unit = models.CharField(max_length=NAME, blank=True)
    w = models.BigIntegerField()
    winters = models.BigIntegerField()
    reservation_cents = models.BigIntegerField()
    cold_start_cents = models.BigIntegerField()
    hot_start_cents = models.BigIntegerField()
    variable_cents = models.BigIntegerField()
    prolongation_cents = models.BigIntegerField()

    class Meta(ProviderFact.Meta):
        abstract = True


class Offer(Priced, TenderFact):
    """Sealed offers of two providers may have one name. Unsealing tells them apart."""

    offer = models.CharField(max_length=NAME)
    divisible = models.BooleanField()
    exclusive_groups = models.TextField(blank=True)
    requires = models.TextField(blank=True, default="")

    objects = OfferQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Priced.Meta):
        constraints = [one_version("reserve_offer", "tender", "offer", "party")]


class Exclusion(TenderFact):
    offer = models.CharField(max_length=NAME)
    reason = models.TextField()

    class Meta(TenderFact.Meta):
        constraints = [one_version("reserve_exclusion", "tender", "offer")]


class Decree(TenderFact):
    """The volume of an offer that has to be contracted, and any prices that replace its own (5.4)."""

    offer = models.CharField(max_length=NAME)
    decree = models.TextField()
    w = models.BigIntegerField()
    reservation_cents = models.BigIntegerField(null=True)
    cold_start_cents = models.BigIntegerField(null=True)
    hot_start_cents = models.BigIntegerField(null=True)
    variable_cents = models.BigIntegerField(null=True)

    staff = (*STAFF, *AUTHORITIES)

    class Meta(TenderFact.Meta):
        constraints = [one_version("reserve_decree", "tender", "offer")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        own = Offer.objects.current().filter(party=actor.party_id)
        return Q(Exists(own.filter(tender=OuterRef("tender"), offer=OuterRef("offer"))))


class Contract(Priced):
    """An empty limit takes the Rules' default. Hours are in hundredths."""

    contract = models.CharField(max_length=CONTRACT_NAME)
    tender = models.CharField(max_length=NAME, blank=True)
    first_winter = models.BigIntegerField()
    proven_w = models.BigIntegerField(null=True)
    baseline_x = models.BigIntegerField(null=True)
    baseline_y = models.BigIntegerField(null=True)
    max_activations = models.BigIntegerField(null=True)
    max_delivery_hours = models.BigIntegerField(null=True)
    min_rest_hours = models.BigIntegerField(null=True)
    max_winter_hours = models.BigIntegerField(null=True)
    max_window_hours = models.BigIntegerField(null=True)
    max_contract_hours = models.BigIntegerField(null=True)
    decree = models.TextField(blank=True, default="")
    fixed_prices = models.BooleanField(default=False)

    class Meta(Priced.Meta):
        constraints = [one_version("reserve_contract", "contract")]

    def __str__(self) -> str:
        return self.contract

    def get_absolute_url(self) -> str:
        return reverse("reserve-contract", args=[self.contract])

    def covers(self, winter: int | None) -> bool:
        return winter is not None and 0 <= winter - self.first_winter < self.winters
