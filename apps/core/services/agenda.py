"""What a party has to do. Each app registers its sources from its `agenda` module."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, time

from apps.core.models import Actor
from apps.core.rules.calendar import LUXEMBOURG


@dataclass(frozen=True)
class Todo:
    title: str
    url: str
    due: datetime | date | None = None  # a date means the end of that day
    detail: str = ""

    @property
    def deadline(self) -> datetime | None:
        if self.due is None or isinstance(self.due, datetime):
            return self.due
        return datetime.combine(self.due, time(23, 59, 59), LUXEMBOURG)


Source = Callable[[Actor, datetime], Iterable[Todo]]
_sources: list[Source] = []


def source(function: Source) -> Source:
    """Registers a source. It is asked for every party and for the operator, and checks the role itself."""
    _sources.append(function)
    return function


def todos(actor: Actor, at: datetime) -> list[Todo]:
    """The earliest deadline first, and what has none last."""
    if not actor.party and not actor.is_operator:
        return []
    found = [todo for function in _sources for todo in function(actor, at)]
    return sorted(found, key=lambda todo: (todo.deadline is None, todo.deadline or at))
