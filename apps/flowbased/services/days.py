"""Where a day stands: what has been loaded for it, and which runs it has."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Max, Q

from apps.core.models import Actor
from apps.core.rules import calendar
from apps.flowbased.models import Border, Branch, Constraint, Decoupling, GridModel, Order, ReferenceFlow
from apps.flowbased.rules import hours
from apps.flowbased.services import decoupling, published
from apps.runs.models import Run


@dataclass(frozen=True)
class State:
    day: date
    hours: int
    hours_with_domains: int
    hours_with_flows: int
    hours_with_models: int
    hours_with_borders: int
    branches: int
    orders: int  # those that the actor may see
    published: Run | None
    auction: Run | None
    decoupling: Decoupling | None

    @property
    def may_decouple(self) -> bool:
        if self.auction or (self.decoupling and not self.decoupling.hubs):
            return False
        return not (self.published and published.has_market(self.published))


def latest(at: datetime) -> date:
    """The last day for which something was loaded, or else tomorrow."""
    found = [
        model.objects.current().aggregate(last=Max("start"))["last"]
        for model in (Constraint, ReferenceFlow, GridModel)
    ]
    return max(map(hours.day_of, filter(None, found)), default=hours.day_of(at) + calendar.DAY)


def state(day: date, actor: Actor) -> State:
    starts = hours.of_day(day)
    during = Q(start__lte=starts[-1]) & (Q(end=None) | Q(end__gt=starts[0]))
    domains, flows, borders = (
        model.objects.current().filter(start__in=starts).values("start").distinct().count()
        for model in (Constraint, ReferenceFlow, Border)
    )
    periods = list(GridModel.objects.current().filter(during).values_list("start", "end"))
    return State(
        day,
        len(starts),
        hours_with_domains=domains,
        hours_with_flows=flows,
        hours_with_models=sum(
            any(start <= hour < (end or start) for start, end in periods) for hour in starts
        ),
        hours_with_borders=borders,
        branches=Branch.objects.current().filter(during).values("cnec").distinct().count(),
        orders=Order.objects.current().visible_to(actor).filter(start__in=starts).count(),
        published=published.latest(day),
        auction=published.latest(day, published.AUCTION_JOB),
        decoupling=decoupling.of_day(day),
    )
