"""What move-ins and move-outs share."""

from datetime import date

from apps.points.models import Case, State
from apps.points.rules import deadlines
from apps.points.services.desk import Desk
from apps.points.services.letters import Letter
from apps.service_orders import parameters

MOVE_IN, MOVE_OUT, DEFAULT_SUPPLY, CUT = "move_in", "move_out", "default_supply", "cut"
PENDING = (State.REQUESTED, State.PLANNED)


def transport_grounds(work: Desk, letter: Letter) -> list[str]:
    if work.contracts(letter.supplier).get(letter["transport_contract"]) == letter.network:
        return []
    return [f"The transport contract is not one of yours on this network ({letter.declaration.section})."]


def await_answer(work: Desk, case: Case) -> None:
    due = deadlines.working_days_after(work.today, work.parameters.get(parameters.ANSWER_DAYS, work.today))
    case.move(
        State.REQUESTED, "The GRD plans, confirms or rejects it.", waiting_for=case.network_id, due_on=due
    )


def await_confirmation(case: Case) -> None:
    step = "The GRD confirms the effective date."
    case.move(State.PLANNED, step, waiting_for=case.network_id, due_on=case.day)


def window_end(work: Desk, moved_out_on: date) -> date:
    """The last day on which a move-in takes over from a move-out (Gas Code 5.5)."""
    return deadlines.working_days_after(
        moved_out_on, work.parameters.get(parameters.MOVE_IN_DAYS, moved_out_on)
    )
