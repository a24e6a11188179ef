"""Makes an app's processes known, with their messages and spreadsheets."""

from collections.abc import Iterable

from apps.exchange.services import kinds as exchange_kinds
from apps.points.services import erasure, kinds, spreadsheets
from apps.points.services.declarations import Declaration
from apps.points.services.processes import OPENINGS, PROCESSES, Process


def register(
    processes: Iterable[Process], *messages: tuple[Declaration, kinds.Handler], position: int
) -> None:
    """The messages come in the order in which those with one send time are taken."""
    kinds.register(*messages, position=position)
    erasure.KINDS_WITH_DETAILS |= {message.name for message, _ in messages if message.is_personal}
    for process in processes:
        PROCESSES[process.name] = process
        OPENINGS[process.opening.name] = opening = process.opening
        if opening.spreadsheet:
            table = exchange_kinds.register(spreadsheets.table_of(process))
            if opening.message.is_personal:
                erasure.KINDS_WITH_DETAILS.add(table.name)
