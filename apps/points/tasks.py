from collections.abc import Iterator
from datetime import datetime

from apps.core.rules.words import count
from apps.core.services import background
from apps.points.services import matrices, processes


@background.duty
def move_cases_on(at: datetime) -> Iterator[str]:
    if done := processes.catch_up(at):
        yield f"Customer processes: {count(done, 'step')} fell due."


@background.duty
def announce_matrices(at: datetime) -> Iterator[str]:
    for day in matrices.announce(at):
        yield f"Told the suppliers of the profiles that hold from {day}."
