"""What sending tables would change. They are taken and then undone, so each meets those before it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import takewhile

from django.db import transaction

from apps.core.models import Actor, Level
from apps.core.rules.errors import Forbidden
from apps.core.rules.words import term
from apps.core.services import facts
from apps.exchange.models import Status
from apps.exchange.rules import cells, limits
from apps.exchange.rules.problems import Findings, Problem, Refused, problems_of
from apps.exchange.rules.uploads import Upload, unpacked
from apps.exchange.services import archive, intake, kinds
from apps.exchange.services.delegation import Mandates
from apps.exchange.services.kinds import Kind, Receipt
from apps.exchange.services.tables import TableKind


@dataclass(frozen=True)
class Row:
    line: int
    change: str
    cells: list[str]


@dataclass
class Preview:
    name: str
    kind: str = ""
    outcome: str = "not previewed"
    counts: dict[str, int] = field(default_factory=dict)
    header: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def refuse(self, fault: Refused | Forbidden) -> None:
        self.outcome = "refused"
        self.problems = problems_of(fault)


@transaction.atomic
def preview(
    uploads: Iterable[Upload], *, by: Actor, at: datetime, kind: Kind | None = None, on_behalf_of: str = ""
) -> list[Preview]:
    by.require(Level.EDITOR, "send files")
    mandates = Mandates(by, at, on_behalf_of)
    previews, room = [], limits.PREVIEW_BYTES
    waiting: list[tuple[TableKind, Upload, Preview, Actor]] = []
    for upload in unpacked(uploads, together=True):
        previews.append(shown := Preview(upload.name))
        try:
            if upload.fault:
                raise upload.fault
            own = kind or kinds.identify(upload)
            shown.kind = own.name
            sender = mandates.sender_of(own, upload)
            own.authorise(sender)
        except (Refused, Forbidden) as fault:
            shown.refuse(fault)
            continue
        if not isinstance(own, TableKind):
            shown.notes.append("Only tables have a preview. A message gets its answer when it is sent.")
        elif len(waiting) == limits.PREVIEW_FILES:
            shown.notes.append(f"A preview reads {limits.PREVIEW_FILES} tables at most.")
        elif (room := room - upload.size) < 0:
            shown.notes.append(
                f"A preview reads {limits.PREVIEW_BYTES // limits.MB} MB at most. Preview a part of the file."
            )
        else:
            waiting.append((own, upload, shown, sender))
    for table, upload, shown, sender in sorted(waiting, key=lambda each: each[0].position):
        try:
            _try(table, upload, shown, sender, at)
        except (Refused, Forbidden) as fault:
            shown.refuse(fault)
    transaction.set_rollback(True)
    return previews


@transaction.atomic
def _try(kind: TableKind, upload: Upload, shown: Preview, by: Actor, at: datetime) -> None:
    data = upload.read()
    if intake.copies_of(upload, archive.digest(data), kind, by).filter(status=Status.TAKEN).exists():
        shown.outcome = "already taken"
        return
    revision = facts.open_revision(shown.name, by=by, at=at)
    receipt = Receipt(shown.name, by, at, revision, kind.has_staff(by), sender=by.party_id or None)
    summary = kind.take(data, receipt)
    shown.outcome, shown.counts = term("passed"), receipt.changes.counts
    shown.notes = receipt.findings.notes + ([] if shown.counts else [summary])
    if lines := receipt.changes.lines:
        needed = [column.name for column in kind.layout(data).columns if not column.may_be_absent]
        try:
            sheet, (_, shown.header) = cells.find_table(data, needed, Findings())
            last = max(lines)
            rows = takewhile(lambda row: row[0] <= last, sheet.rows)
            shown.rows = [Row(line, lines[line], values) for line, values in rows if line in lines]
        except Refused:  # the kind also reads a format that is no table
            return
