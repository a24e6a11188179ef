"""What applicants, parties and the coordinator have to do."""

from collections.abc import Iterator
from datetime import date, datetime

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.contracts import jobs, parameters
from apps.contracts.models import OPEN, Annex, Contract, Letter, Perimeter, Restriction, State
from apps.contracts.rules import guarantees, ledger
from apps.contracts.services import agreements, annexes
from apps.contracts.services.agreements import COORDINATOR
from apps.contracts.services.cover import Assessor, Cover
from apps.contracts.services.standing import Standing
from apps.core.models import Actor, Role
from apps.core.rules import calendar
from apps.core.rules.quarters import day_of
from apps.core.services import agenda
from apps.core.services.agenda import Todo
from apps.runs.models import Run


def _open(actor: Actor) -> list[Contract | Annex]:
    contracts = Contract.objects.visible_to(actor).filter(state__in=OPEN).select_related("signed_copy")
    own = (
        Annex.objects.visible_to(actor)
        .filter(state__in=OPEN)
        .select_related("signed_copy", "contract__signed_copy")
    )
    return [*contracts, *own]


@agenda.source
def for_the_coordinator(actor: Actor, at: datetime) -> Iterator[Todo]:
    if not actor.has_role(COORDINATOR):
        return
    today = day_of(at)
    for each in _open(actor):
        is_annex, url = isinstance(each, Annex), each.get_absolute_url()
        if each.state == State.REQUESTED:
            yield Todo(
                _("Offer an annex") if is_annex else _("Offer a contract"), url, each.due_on, str(each)
            )
        elif each.state == State.SIGNED:
            title = _("Activate the perimeter") if is_annex else _("Conclude the contract")
            yield Todo(title, url, agreements.start_of(each, today) - calendar.DAY, str(each))
    for letter in Letter.objects.filter(state=Letter.State.SUBMITTED).select_related("annex"):
        yield Todo(_("Check a letter of guarantee"), letter.get_absolute_url(), None, str(letter))
    for default in Restriction.objects.current().filter(kind=Restriction.Kind.DEFAULT, end=None):
        if (standing := Standing(default.party)).stranded(today).exists():
            yield Todo(
                _("Move the points to the last resort"),
                standing.get_absolute_url(),
                default.start,
                str(standing),
            )
    if Perimeter.objects.current().on(today).exists() and not _review(today):
        yield Todo(
            _("Run and publish the yearly review of guarantees"),
            reverse("guarantees"),
            date(today.year, 1, 31),
            str(today.year),
        )


def _review(today: date) -> Run | None:
    return Run.objects.published().filter(job=jobs.NAME, period__year=today.year).first()


@agenda.source
def for_an_applicant(actor: Actor, at: datetime) -> Iterator[Todo]:
    if Role.POWER_BRP not in actor.roles:
        return
    today = day_of(at)
    for each in (each for each in _open(actor) if each.party_id == actor.party_id):
        url = each.get_absolute_url()
        if each.state == State.OFFERED:
            title = (
                _("Return the signed annex") if isinstance(each, Annex) else _("Return the signed contract")
            )
            yield Todo(title, url, agreements.signing_deadline(each, today), str(each))
        if isinstance(each, Annex) and each.state != State.REQUESTED:
            handed_in = each.letters.filter(state__in=[Letter.State.SUBMITTED, Letter.State.ACCEPTED])
            needed = annexes.cover(each, today)
            if not annexes.suffices(handed_in.first(), needed):
                yield Todo(
                    _("Hand in a letter of guarantee"), url, needed.perimeter.start - calendar.DAY, str(each)
                )
    bare = Contract.objects.filter(
        party=actor.party_id, state__in=[State.OFFERED, State.SIGNED, State.CONCLUDED]
    )
    if bare.exclude(annexes__state__in=OPEN).exists() and not Perimeter.held_by(actor).exists():
        yield Todo(_("Request a perimeter"), reverse("annex-new"), None, _("It needs an EIC of its own."))


@agenda.source
def for_a_holder(actor: Actor, at: datetime) -> Iterator[Todo]:
    today = day_of(at)
    waiting = Letter.objects.filter(state=Letter.State.SUBMITTED).values("perimeter")
    own = Perimeter.objects.current().reaching(today).filter(party=actor.party_id).exclude(eic__in=waiting)
    if own:
        assessor, review = Assessor(today), _review(today)
        yield from filter(None, (_letter_due(assessor.cover(each), assessor, review) for each in own))


def _letter_due(cover: Cover, assessor: Assessor, review: Run | None) -> Todo | None:
    url, eic = cover.perimeter.get_absolute_url(), cover.perimeter.eic
    if cover.lessened:
        return Todo(_("Replenish the guarantee"), url, assessor.answer_by(cover.lessened.day), eic)
    due = assessor.answer_by(day_of(review.published_at)) if review and review.published_at else None
    if cover.state == guarantees.State.MISSING:
        return Todo(_("Hand in a letter of guarantee"), url, due, eic)
    last = ledger.last_change(cover.entries)
    if (
        due
        and last
        and cover.state == guarantees.State.REVIEW
        and cover.deposited_cents < cover.required_cents
    ):
        allowed = guarantees.next_change(
            last, assessor.parameters.get(parameters.CHANGE_MONTHS, assessor.day)
        )
        return Todo(_("Raise the guarantee"), url, max(due, assessor.answer_by(allowed)), eic)
    return None
