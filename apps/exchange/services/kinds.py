"""The kinds of file that the portal knows. Each app registers its own in its `files` module."""

import difflib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import islice
from typing import Any, TypeVar

from django.db.models import Q

from apps.core.models import Actor, Revision, Role
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.rules.words import listed, quoted
from apps.exchange.models import SEALS, Message
from apps.exchange.rules import limits
from apps.exchange.rules.problems import Findings, refusal
from apps.exchange.rules.uploads import Upload


@dataclass
class Changes:
    """What a table does to the stored rows: how many are added, corrected, withdrawn and unchanged."""

    counts: dict[str, int] = field(default_factory=dict)
    lines: dict[int, str] = field(default_factory=dict)  # the fate of the first few of each

    def mark(self, fate: str, lines: Iterable[int]) -> None:
        room = limits.PREVIEW_ROWS - list(self.lines.values()).count(fate)
        self.lines |= {int(line): fate for line in islice(lines, max(room, 0))}


@dataclass
class Receipt:
    """What a kind knows while it takes a file, and what it tells the archive."""

    name: str
    by: Actor
    at: datetime
    revision: Revision
    is_staff: bool
    findings: Findings = field(default_factory=Findings)
    changes: Changes = field(default_factory=Changes)
    sender: str | None = None
    receiver: str | None = None
    period: date | None = None
    subject: str = ""
    readers: list[str] = field(default_factory=list)  # roles that see the file, where its staff don't all


@dataclass(frozen=True, kw_only=True)
class Kind(ABC):
    name: str
    title: str
    about: str = ""
    section: str = ""
    senders: tuple[Role, ...] = ()  # may send what is their own
    staff: tuple[Role, ...]  # may bring it in for anyone, and see it all
    open_to_staff: bool = True  # False where the staff of several markets each have their own rows
    position: int  # earlier kinds load first
    extension: str = "csv"  # of its blank file
    at_once: bool = False  # never queued, because its sender waits for the answer
    sealed: Callable[[], Q] | None = None  # which of the parties' files the operator may not see yet

    @abstractmethod
    def has_name(self, file_name: str) -> bool: ...

    @abstractmethod
    def resemblance(self, head: bytes) -> int:
        """How sure it is that content under another name is of this kind; 0 if it is not."""

    @abstractmethod
    def take(self, data: bytes, receipt: Receipt) -> str:
        """Checks and stores a file, and says what changed. Raises Refused or Forbidden."""

    @abstractmethod
    def blank(self) -> bytes: ...

    def is_dated_by_name(self, head: bytes) -> bool:
        """True for content whose day is in the file's name. The same bytes for another day are a new file."""
        return False

    def sent_at(self, head: bytes) -> datetime | None:
        """The send time that a message states. Files without one load first."""
        return None

    def stated_sender(self, head: bytes) -> str:
        """The id of the party that a message says it is from, if it says so."""
        return ""

    def has_staff(self, actor: Actor) -> bool:
        """A provider sends only its principal's own files, even where that party is a market's staff."""
        return actor.agent is None and actor.has_role(*self.staff)

    def merits_retaking(self, earlier: Message, data: bytes, by: Actor, at: datetime) -> bool:
        """True for a file that was taken and answered in the negative, but would be accepted now."""
        return False

    def answer_refusal(self, message: Message, data: bytes) -> None:  # noqa: B027 - most kinds send nothing
        """Sends what the kind's protocol owes the sender of a file that was refused."""

    def authorise(self, actor: Actor) -> None:
        if not actor.has_role(*self.senders, *self.staff):
            roles = listed((role.label for role in self.senders or self.staff), conjunction="or")
            raise Forbidden(f"{self.name} is sent by a {roles}, so it is not for {actor} to send.")

    def reference(self) -> dict[str, Any]:
        """What the reference page shows beside the title."""
        return {}


K = TypeVar("K", bound=Kind)
_kinds: dict[str, Kind] = {}


def register(kind: K) -> K:
    _kinds[kind.name] = kind
    if kind.sealed:
        SEALS[kind.name] = kind.sealed
    return kind


def everything() -> list[Kind]:
    return sorted(_kinds.values(), key=lambda kind: (kind.position, kind.name))


def named(name: str) -> Kind:
    if name.lower() not in _kinds:
        if close := difflib.get_close_matches(name.lower(), _kinds):
            raise PortalError(
                f"There is no kind {quoted(name)}. Did you mean {listed(close, conjunction='or')}?"
            )
        raise PortalError(
            f"There is no kind {quoted(name)}. The kinds are {listed(sorted(_kinds), most=200)}."
        )
    return _kinds[name.lower()]


def identify(upload: Upload) -> Kind:
    """By the file's name, or else by its content."""
    for kind in everything():
        if kind.has_name(upload.name):
            return kind
    head = upload.head()
    scores = {kind.name: kind.resemblance(head) for kind in everything()}
    best = [name for name, score in scores.items() if score == max(scores.values()) > 0]
    if len(best) == 1:
        return _kinds[best[0]]
    doubt = (
        f"It could be {listed(best, conjunction='or')}"
        if best
        else "Neither its name nor its content says what this file is"
    )
    raise refusal(
        f"{doubt}. Name a table after its kind, like gas_points.csv, and a message as its rulebook does, "
        "or state its kind (--as on the command line)."
    )
