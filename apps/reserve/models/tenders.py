"""A tender's needs and offers, and the contracts that come of it."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.core.models import Actor, FactQuerySet, Role, append_only, one_version
from apps.reserve.models.common import CONTRACT_NAME, NAME, STAFF, ProviderFact, ReserveFact

CONCERNED = (*STAFF, Role.RESERVE_PROVIDER, Role.REGULATOR, Role.MINISTRY)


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
        if actor.has_role(*STAFF, Role.REGULATOR, Role.MINISTRY):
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
    offer = models.CharField(max_length=NAME)
    divisible = models.BooleanField()
    exclusive_groups = models.TextField(blank=True)

    objects = OfferQuerySet.as_manager()  # type: ignore[misc]

    class Meta(Priced.Meta):
        constraints = [one_version("reserve_offer", "tender", "offer")]


class Exclusion(TenderFact):
    offer = models.CharField(max_length=NAME)
    reason = models.TextField()

    class Meta(TenderFact.Meta):
        constraints = [one_version("reserve_exclusion", "tender", "offer")]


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

    class Meta(Priced.Meta):
        constraints = [one_version("reserve_contract", "contract")]

    def __str__(self) -> str:
        return self.contract

    def get_absolute_url(self) -> str:
        return reverse("reserve-contract", args=[self.contract])

    def covers(self, winter: int | None) -> bool:
        return winter is not None and 0 <= winter - self.first_winter < self.winters
