"""The processes that the apps above register, what parties can do in them, and what time does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from django.db import InterfaceError, OperationalError
from django.db.models import QuerySet

from apps.core.models import OPERATOR, Actor, Role
from apps.core.rules import gasdays
from apps.core.services.parameters import Parameters
from apps.points.models import UNDECIDED, Case, State
from apps.points.services import desk
from apps.points.services.declarations import Declaration, Label, Slot
from apps.points.services.desk import Desk
from apps.points.services.sites import Site


class Side(StrEnum):
    NETWORK = "network_id"
    SUPPLIER = "supplier_id"
    FORMER = "former_id"
    MINISTRY = "ministry"


@dataclass(frozen=True, kw_only=True)
class Action:
    """What a button does. With a `message`, it writes that and sends it through the door like any file."""

    name: str
    label: Label
    side: Side
    about: Label = ""
    states: tuple[str, ...] = ()  # none where it opens a case
    only_if: Callable[[Case], bool] = lambda case: True
    message: Declaration | None = None
    fixed: Mapping[str, Any] = field(default_factory=dict)
    asks: tuple[Slot, ...] = ()
    suggest: Callable[[Case | None, date], Mapping[str, Any]] = lambda case, today: {}
    perform: Callable[[Desk, Case, Mapping[str, Any]], str] | None = None  # in place of a message
    addressee: Callable[[Site], str | None] = lambda site: None  # of a GRD's message on an unsupplied point
    takes_file: bool = False
    table: str = ""  # the kind of table that does the same for many points
    verdict: bool | None = None  # what it answers, where the queue offers it in bulk

    @property
    def roles(self) -> tuple[Role, ...]:
        """Who may open a case with it."""
        assert self.message is not None
        return (Role.GAS_DSO,) if self.message.from_grd else self.message.senders

    def is_for(self, actor: Actor, case: Case) -> bool:
        if self.side == Side.MINISTRY:
            return actor.has_role(Role.MINISTRY)
        party = getattr(case, self.side)
        return bool(party) and (actor.is_operator or party == actor.party_id)

    def fits(self, case: Case) -> bool:
        return case.state in self.states and bool(case.next_step) and self.only_if(case)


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
    actions: tuple[Action, ...] = ()
    checks: tuple[Label, ...] = ()  # what the portal made sure of before it let the case go on
    # Does what is due when a case wakes, and moves it on or puts it to sleep until later.
    wake: Callable[[Desk, Case], None] = lambda work, case: case.move(case.state)
    after_reading: Callable[[Desk, Case], None] | None = None
    milestones: Callable[[Case, Parameters], list[Milestone]] = lambda case, known: []
    facts: Callable[[Case], list[tuple[Label, Any]]] = lambda case: []  # not shown to a former supplier


PROCESSES: dict[str, Process] = {}
OPENINGS: dict[str, Action] = {}


def register(process: Process) -> None:
    PROCESSES[process.name] = process
    add_openings(*(action for action in process.actions if not action.states))


def add_openings(*actions: Action) -> None:
    OPENINGS.update({action.name: action for action in actions})


def openings(actor: Actor) -> list[Action]:
    return [action for action in OPENINGS.values() if actor.can_edit and actor.has_role(*action.roles)]


def actions(actor: Actor, case: Case) -> list[Action]:
    offered = PROCESSES[case.process].actions if actor.can_edit else ()
    return [action for action in offered if action.fits(case) and action.is_for(actor, case)]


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
