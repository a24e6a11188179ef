"""The processes that the apps above register, what parties can do in them, and what time does."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db import InterfaceError, OperationalError
from django.db.models import QuerySet

from apps.core.models import OPERATOR, Actor
from apps.core.rules import gasdays
from apps.core.services.parameters import Parameters
from apps.points.models import UNDECIDED, Case, State
from apps.points.services import desk
from apps.points.services.actions import Opening, Reply
from apps.points.services.declarations import Label
from apps.points.services.desk import Desk
from apps.points.services.sites import Site


@dataclass(frozen=True)
class Milestone:
    day: date
    label: Label
    for_profiled: bool = False


@dataclass(frozen=True, kw_only=True)
class Process:
    name: str
    title: Label
    section: str
    opening: Opening
    replies: tuple[Reply, ...] = ()
    checks: tuple[Label, ...] = ()  # what the portal made sure of before it let the case go on
    # Does what is due when a case wakes, and moves it on or puts it to sleep until later.
    wake: Callable[[Desk, Case], None] = lambda work, case: case.move(case.state)
    after_reading: Callable[[Desk, Case], None] | None = None
    milestones: Callable[[Case, Parameters], list[Milestone]] = lambda case, known: []
    facts: Callable[[Case], list[tuple[Label, Any]]] = lambda case: []  # not shown to a former supplier


PROCESSES: dict[str, Process] = {}
OPENINGS: dict[str, Opening] = {}


def openings(actor: Actor) -> list[Opening]:
    return [opening for opening in OPENINGS.values() if actor.can_edit and actor.has_role(*opening.roles)]


def replies(actor: Actor, case: Case) -> list[Reply]:
    offered = PROCESSES[case.process].replies if actor.can_edit else ()
    return [reply for reply in offered if reply.fits(case) and reply.is_for(actor, case)]


def catch_up(at: datetime, **which: Any) -> int:
    """Does what fell due by then, each thing as of its own time, so that a late tick changes no outcome.

    A case that fails doesn't keep the others from their turn.
    """
    due = Case.objects.filter(wakes_at__lte=at, **which).order_by("wakes_at", "id")
    done, failures = 0, dict[int, Exception]()
    while (case_id := due.exclude(id__in=failures).values_list("id", flat=True).first()) is not None:
        try:
            done += _wake(due.filter(id=case_id), at)
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            error.add_note(f"Case {case_id}")
            failures[case_id] = error
    if failures:
        raise next(iter(failures.values()))
    return done


def _wake(due: QuerySet[Case], at: datetime) -> bool:
    with desk.working("A deadline of a customer process", by=OPERATOR, at=at) as work:
        case = due.first()  # read again under the lock
        if case and case.wakes_at:
            work.at = case.wakes_at
            PROCESSES[case.process].wake(work, case)
    return case is not None


def reopen_lapsed(work: Desk, idpc: str) -> None:
    """The scheduler may pass over a history that is half loaded. A message finds its case as it then was."""
    cases = Case.objects.filter(point__idpc=idpc)
    for case in cases.filter(state=State.LAPSED, opened_at__lte=work.at, day__gte=work.today):
        followed = cases.filter(process=case.process, id__gt=case.id).exclude(state=State.REJECTED)
        busy = cases.filter(process=case.process, state__in=UNDECIDED)
        if work.at < gasdays.start_of(case.effective_on) and not (followed | busy).exists():
            work.log(case, "A message from before the case lapsed opens it again.", case.supplier_id)
            case.reopen()


def after_reading(work: Desk, site: Site) -> None:
    for case in Case.objects.open().filter(point=site.point_id).order_by("id"):
        if react := PROCESSES[case.process].after_reading:
            react(work, case)
