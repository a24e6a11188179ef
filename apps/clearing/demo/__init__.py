"""The demo's gas market: cleared months, one that lacks a file, and forms that still disagree."""

from collections.abc import Callable, Iterable
from datetime import datetime, time

from apps.clearing.demo.months import Month
from apps.clearing.demo.register import CLEARING, GRT, NETWORKS, SUPPLIERS, File, Register
from apps.clearing.jobs import GAS
from apps.clearing.rules.stages import Stage
from apps.clearing.services import allocating, disputes, statements
from apps.core.models import OPERATOR, Actor, Level
from apps.core.rules import calendar, gasdays
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.core.rules.gasdays import GasMonth
from apps.core.services import demo, facts, parties
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import intake
from apps.metering.services.snapshot import Snapshot
from apps.metering.services.zone import Zone
from apps.runs.services import running

POINTS = 1200


def load(files: Iterable[File], at: datetime) -> None:
    for verdict in intake.receive([Upload.of(*file) for file in files], by=OPERATOR, at=at, as_history=True):
        if verdict.failed:
            raise PortalError("\n".join(verdict.message.errors))


def _allocations(month: GasMonth) -> dict[str, Ints]:
    zone = Zone(Snapshot(month, facts.latest_revision()))
    allocated = allocating.allocate(zone, Stage(month, 1), lambda percent, step: None)
    return {supplier: allocated.accounts[supplier].total() for supplier in allocated.primary}


def _clear(stage: Stage) -> None:
    at = calendar.instant(calendar.working_day(stage.held_in.first, 14), time(14))
    run = running.create(GAS, {"month": stage.month.code, "stage": stage.number}, by=OPERATOR, at=at)
    if error := running.calculate(run.id).error:
        raise PortalError(error)
    running.publish(run.id, by=OPERATOR, at=at + gasdays.HOUR)


def _dispute(at: datetime) -> None:
    by = Actor(parties.find("MINETTE"), level=Level.EDITOR)
    grounds = "Invented example: a customer's plant was down for a week, and its curve doesn't show it."
    disputes.raise_dispute(statements.binding(by)[0], "ci_cents", None, grounds, by=by, at=at)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    # The last day's gas is still flowing before 06:00 on the first of a month.
    now = GasMonth(gasdays.day_of(at).replace(day=1))
    register = Register(POINTS, gasdays.day_of(at), recent=0.6)
    progress("Inventing a gas market")
    load(register.tables(), gasdays.start_of(now.plus(-5).first))
    for party in (CLEARING, GRT, *NETWORKS, *SUPPLIERS):
        demo.add_account(party)
    nominated = {}
    for offset in range(-4, 0):
        month = Month(register, now.plus(offset), at)
        progress(f"Clearing {month.month}")
        load([*month.before_the_month(), *month.measurements()], at)
        nominated[offset] = month.forecasts(_allocations(month.month))
        late = f"nominations_GRES_{now.plus(-1).code}.csv"
        load([file for file in month.balance(nominated[offset]) if file[0] != late], at)
        if offset < -1:
            _clear(Stage(month.month, 1))
        if offset == -2:
            again = Month(register, now.plus(-4), at, stage=3)
            load([*again.measurements(), *again.balance(nominated[-4])], at)
            _clear(Stage(again.month, 3))
    _dispute(at)
    load(Month(register, now, at).before_the_month(), at)
    load(Month(register, now.plus(1), at).before_the_month(disagreeing=True), at)
