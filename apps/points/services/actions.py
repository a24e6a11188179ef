"""What parties can do. One declaration gives the button, the form, the API route and the spreadsheet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from apps.core.models import Actor, Role
from apps.points.models import Case
from apps.points.services import slots
from apps.points.services.declarations import Declaration, Label, Slot
from apps.points.services.desk import Desk
from apps.points.services.sites import Site

Values = Mapping[str, Any]


def from_today(case: Case | None, today: date) -> Values:
    return {"day": today}


@dataclass(frozen=True, kw_only=True)
class Action:
    """What a button does. With a `message`, it writes that and sends it through the door like any file."""

    name: str
    label: Label
    about: Label = ""
    message: Declaration | None = None
    asks: tuple[Slot, ...] = ()
    fixed: Values = field(default_factory=dict)
    usual: Values = field(default_factory=dict)  # what is filled in, whatever the case and the day
    suggest: Callable[[Case | None, date], Values] = lambda case, today: {}
    takes_file: bool = False

    def suggestions(self, case: Case | None, today: date) -> dict[str, Any]:
        return {**self.usual, **self.suggest(case, today)}


class RowVerdict(NamedTuple):
    line: int
    idpc: str | None
    date: date | None
    verdict: str
    reason: str


@dataclass(frozen=True)
class Spreadsheet:
    """A kind of table that does what an opening does, once for each row."""

    name: str
    title: str
    date_column: str = ""  # where the date is needed. Its name also tells this table from the others
    kept_in: Mapping[str, str] = field(default_factory=dict)  # for exports: where a case has each value
    answer_all: Callable[[Desk, str, list[dict[str, Any]]], Sequence[RowVerdict]] | None = None

    @property
    def verdicts(self) -> str:
        """The kind of the file that comes back."""
        return f"{self.name.rpartition('_')[0]}_verdicts"


@dataclass(frozen=True, kw_only=True)
class Opening(Action):
    """Sends a message that belongs to no case yet."""

    message: Declaration
    suggest: Callable[[Case | None, date], Values] = from_today
    addressee: Callable[[Site], str | None] = lambda site: None  # of a GRD's message on an unsupplied point
    spreadsheet: Spreadsheet | None = None

    @property
    def roles(self) -> tuple[Role, ...]:
        return self.message.roles

    @property
    def asks_network(self) -> bool:
        """Where the point may have no IDPC yet, which would tell its network."""
        return any(slot.key == "idpc" and slot.may_be_empty for slot in self.asks)


class Side(StrEnum):
    NETWORK = "network_id"
    SUPPLIER = "supplier_id"
    FORMER = "former_id"
    MINISTRY = "ministry"


@dataclass(frozen=True, kw_only=True)
class Reply(Action):
    """What one side of a case can do while it is in one of those states."""

    states: tuple[str, ...]
    side: Side = Side.NETWORK
    only_if: Callable[[Case], bool] = lambda case: True
    perform: Callable[[Desk, Case, Values], str] | None = None  # in place of a message
    verdict: bool | None = None  # what it answers, where the queue offers it in bulk

    def is_for(self, actor: Actor, case: Case) -> bool:
        if self.side == Side.MINISTRY:
            return actor.has_role(Role.MINISTRY)
        party = getattr(case, self.side)
        return bool(party) and (actor.is_operator or party == actor.party_id)

    def fits(self, case: Case) -> bool:
        return case.state in self.states and bool(case.next_step) and self.only_if(case)


@dataclass(frozen=True, kw_only=True)
class Approval(Reply):
    fixed: Values = field(default_factory=lambda: {"status": slots.YES})
    verdict: bool = True


@dataclass(frozen=True, kw_only=True)
class Rejection(Reply):
    fixed: Values = field(default_factory=lambda: {"status": slots.NO})
    verdict: bool = False
