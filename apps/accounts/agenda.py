from collections.abc import Iterator
from datetime import datetime, timedelta

from django.urls import reverse

from apps.core.models import Actor, Email
from apps.core.rules.words import count
from apps.core.services import agenda
from apps.exchange.models import Delegation

WARNING = timedelta(days=14)


@agenda.source
def delegations_that_end(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if not actor.is_admin:
        return
    granted = list(Delegation.objects.not_over(at).filter(party=actor.party_id))
    for ending in granted:
        if ending.end is None or ending.end > at + WARNING:
            continue
        later = [
            each for each in granted if each.start <= ending.end and (not each.end or each.end > ending.end)
        ]
        if set(ending.kinds) - {kind for each in later for kind in each.kinds}:
            title = f"Renew the delegation to {ending.provider_id}, or take over its files"
            yield agenda.Todo(title, reverse("delegations"), ending.last_day, ", ".join(ending.kinds))


@agenda.source
def emails_that_wait(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if actor.is_operator and (stuck := Email.objects.filter(state="waiting", attempts__gt=2).count()):
        detail = f"{count(stuck, 'email')} could not be sent so far."
        yield agenda.Todo("Check the mail server", reverse("security"), detail=detail)
