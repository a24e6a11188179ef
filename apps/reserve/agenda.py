from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.models import Actor, Role
from apps.core.rules import calendar, quarters
from apps.core.services import agenda
from apps.core.services.agenda import Todo
from apps.reserve import models
from apps.reserve.models import Activation, Agreement, Outage, Stage
from apps.reserve.rules import units
from apps.reserve.services import covering, readiness, statements, triggers
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms


def _outages(actor: Actor, at: datetime, state: str) -> Iterator[Todo]:
    for own in Outage.objects.current().visible_to(actor).filter(state=state, start__gt=at):
        yield Todo(_("Answer outage %(name)s") % {"name": own.outage}, own.get_absolute_url(), own.start)


@agenda.source
def provider(actor: Actor, at: datetime) -> Iterator[Todo]:
    if Role.RESERVE_PROVIDER not in actor.roles:
        return
    offered = models.Offer.objects.current().visible_to(actor).values("tender")
    for tender in models.sealed().filter(closes_at__gt=at).exclude(tender__in=offered):
        yield Todo(
            _("Bid in tender %(name)s") % {"name": tender}, tender.get_absolute_url(), tender.closes_at
        )
    tomorrow = quarters.day_of(at) + calendar.DAY
    start, end = units.day_bounds(tomorrow)
    nominated = models.Nomination.objects.current().filter(start__gte=start, start__lt=end)
    counts = dict(nominated.values_list("unit").annotate(Count("id")))
    for own in models.Contract.objects.current().visible_to(actor).filter(kind=units.SGR).exclude(unit=""):
        if own.covers(units.winter_of(tomorrow)) and counts.get(own.unit, 0) < quarters.count(start, end):
            title = _("Nominate %(name)s for %(day)s") % {"name": own.unit, "day": tomorrow}
            yield Todo(title, reverse("reserve-nominate", args=[own.contract]), start)
    seen = models.Step.objects.filter(step="acknowledged").values("activation")
    called = (
        Activation.objects.current().visible_to(actor).filter(state__in=[Stage.NOTIFIED, Stage.CONFIRMED])
    )
    for each in called.exclude(activation__in=seen):
        yield Todo(_("Acknowledge activation %(name)s") % {"name": each}, each.get_absolute_url(), each.start)
    yield from _outages(actor, at, Agreement.PROPOSED)


def _untested(book: Book, today: date) -> Iterator[Todo]:
    """Each unit is called at least once in a winter (5.2.6, 5.3.6)."""
    winter = units.coming_winter(today)
    for terms in readiness.running(book, today):
        if not terms.counted(winter):
            title = _("Test %(name)s, which has not been called this winter") % {"name": terms.contract}
            yield Todo(title, terms.contract.get_absolute_url(), units.winter_days(winter)[1] - calendar.DAY)


@agenda.source
def operator(actor: Actor, at: datetime) -> Iterator[Todo]:
    if not actor.has_role(*models.STAFF):
        return
    book, today = Book(), quarters.day_of(at)
    titles = {
        Stage.REQUESTED: _("Answer the request for test %(name)s"),
        Stage.PLANNED: _("Notify activation %(name)s"),
        Stage.NOTIFIED: _("Verify activation %(name)s"),
    }
    for own in Activation.objects.current().filter(state__in=titles):
        terms = Terms.named(book, own.contract)
        due = own.start - terms.ramp if own.state == Stage.NOTIFIED else terms.notify_by(own.start)
        yield Todo(titles[Stage(own.state)] % {"name": own}, own.get_absolute_url(), due)
    coming = list(models.Trigger.objects.current().filter(end__gt=at))
    for trigger in coming:
        if (covering.covered_w(book, trigger) < trigger.need_w).any():
            yield Todo(
                _("Cover trigger %(name)s") % {"name": trigger}, trigger.get_absolute_url(), trigger.start
            )
    judged = {day for each in coming for day in units.days_between(each.start, each.end)}
    for day in {today, today + calendar.DAY} - judged:
        start, end = units.day_bounds(day)
        if triggers.alarm_w(book, max(start, quarters.floor(at)), end).any():
            yield Todo(
                _("Judge the risk of a shortage on %(day)s") % {"day": day},
                f"{reverse('reserve-dispatch')}?day={day}",
                day,
            )
    decided = models.Standing.objects.binding().values("tender")
    for tender in models.Tender.objects.current().filter(closes_at__lte=at).exclude(tender__in=decided):
        yield Todo(_("Select the offers of %(name)s") % {"name": tender}, tender.get_absolute_url())
    month = calendar.add_months(today, -1)
    if readiness.running(book, month) and not statements.published(month):
        yield Todo(_("Settle the reserve for %(month)s") % {"month": f"{month:%Y-%m}"}, reverse("reserve"))
    yield from _outages(actor, at, Agreement.REQUESTED)
    yield from _untested(book, today)
