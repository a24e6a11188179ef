"""Spreads the pieces of a large run over the workers.

The process that holds the run offers each piece as a task, and then works through them itself, leaving out
those that others hold. So a run never waits for a worker that isn't there, and one that dies only frees its
piece. The pieces meet in PostgreSQL, where a Celery chord would need a result backend.
"""

from collections.abc import Callable, Sequence
from typing import Any

from apps.core.services import background
from apps.runs.models import Part, Run

Function = Callable[[Any], bytes]  # gives the same bytes for the same JSON argument, on any machine
_functions: dict[str, Function] = {}


def _name(function: Function) -> str:
    return f"{function.__module__.split('.')[1]}.{function.__name__}"


def piece(function: Function) -> Function:
    _functions[_name(function)] = function
    return function


def calculate(part_id: int, *, wait: bool = False) -> None:
    """Safe to repeat."""
    waiting = Part.objects.filter(id=part_id, result=None)
    with background.exclusively("part", part_id % 2**31, wait=wait) as held:
        if held and (part := waiting.first()):
            waiting.update(result=_functions[part.function](part.argument))


def gather(
    run: Run | None, function: Function, arguments: Sequence[Any], progress: Callable[[float], None]
) -> list[bytes]:
    """The result for each argument, in their order. Without a run under way, all is calculated here."""
    if run is None or run.is_calculated or len(arguments) < 2:
        results = []
        for position, argument in enumerate(arguments):
            progress(position / len(arguments))
            results.append(function(argument))
        return results
    own = Part.objects.filter(run=run, function=_name(function))
    Part.objects.bulk_create(
        [
            Part(run=run, function=_name(function), position=at, argument=each)
            for at, each in enumerate(arguments)
        ],
        ignore_conflicts=True,  # an interrupted attempt has left them, with what it finished
    )
    waiting = list(own.filter(result=None).order_by("position").values_list("id", flat=True))
    for part_id in reversed(waiting):
        background.enqueue("runs.calculate_part", part_id)
    for wait in (False, True):
        for part_id in waiting:
            progress(own.exclude(result=None).count() / len(arguments))
            calculate(part_id, wait=wait)
    return [bytes(result or b"") for result in own.order_by("position").values_list("result", flat=True)]
