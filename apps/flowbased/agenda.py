from collections.abc import Iterator
from datetime import datetime, time

from django.urls import reverse

from apps.core.models import Actor, Role
from apps.core.rules import calendar
from apps.core.services import agenda
from apps.flowbased.models import Decoupling, Step
from apps.flowbased.rules import hours
from apps.flowbased.services import published, reviews, trading
from apps.runs.models import Run, State

FINAL_PARAMETERS = time(10, 30)


@agenda.source
def to_verify(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if Role.TSO not in actor.roles:
        return
    coming = Run.objects.filter(job=published.JOB, period__gte=hours.day_of(at)).exclude(state=State.FAILED)
    for run in coming.order_by("period", "-id").distinct("period"):
        given = reviews.of(run) if run.state == State.REVIEW else {}
        own = given.get(actor.party_id)
        if actor.party_id in given and (own is None or own.step == Step.QUALIFIED):
            due = calendar.instant(run.period - calendar.DAY, FINAL_PARAMETERS)
            yield agenda.Todo(f"Verify the domains of {run.period}", run.get_absolute_url(), due)


@agenda.source
def shadow_auctions(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if not actor.has_role(Role.TSO, *trading.PARTICIPANTS):
        return
    for each in Decoupling.objects.current().filter(day__gte=hours.day_of(at)):
        if at < each.bids_close and actor.has_role(*trading.PARTICIPANTS):
            url = f"{reverse('flowbased-bids')}?day={each.day}"
            yield agenda.Todo(f"Update your shadow auction bids for {each.day}", url, each.bids_close)
        elif (
            at >= each.bids_close
            and actor.has_role(Role.TSO)
            and not published.latest(each.day, published.AUCTION_JOB)
        ):
            url = f"{reverse('flowbased')}?day={each.day}"
            yield agenda.Todo(f"Hold the shadow auctions of {each.day}", url, each.day - calendar.DAY)
