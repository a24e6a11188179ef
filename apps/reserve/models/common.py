from typing import ClassVar

from django.db import models

from apps.core.models import Actor, Fact, Party, Role

STAFF = (Role.RESERVE_OPERATOR,)
NAME, CONTRACT_NAME = 40, 81  # a contract is named after its tender and its offer


class ReserveFact(Fact):
    """The reserve operator's, and nobody else's unless a model says so."""

    staff: ClassVar[tuple[str, ...]] = STAFF

    class Meta(Fact.Meta):
        abstract = True


class ProviderFact(ReserveFact):
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")

    class Meta(ReserveFact.Meta):
        abstract = True

    @classmethod
    def belonging_to(cls, actor: Actor) -> models.Q:
        return models.Q(party=actor.party_id)
