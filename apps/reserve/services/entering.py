"""A form's rows go through the same door as a file's, and are archived like one."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from apps.core.models import Actor
from apps.core.rules import sheets
from apps.core.rules.errors import Forbidden, Unfit
from apps.exchange.services import intake
from apps.exchange.services.tables import TableKind


def enter(kind: TableKind, rows: Sequence[Mapping[str, Any]], *, by: Actor, at: datetime) -> None:
    """Each row has the parsed values of columns by their names. Raises Unfit for the first faulty column."""
    columns = [column for column in kind.columns if column.name in rows[0] or not column.may_be_absent]
    cells = (
        [None if row.get(c.name) is None else c.field.export(row[c.name]) for c in columns] for row in rows
    )
    # The title makes each entry a new file, so that going back to earlier values is not taken for a repeat.
    title = f"Entered in a form at {at.isoformat()}\n"  # not translated
    data = title.encode() + sheets.as_csv([column.name for column in columns], cells)
    verdict = intake.submit(f"{kind.name}.csv", data, by=by, at=at)
    if verdict.failed:
        problems = verdict.message.problems
        said = " ".join(
            dict.fromkeys(each["message"] for each in problems if each["field"] == problems[0]["field"])
        )
        raise (
            Forbidden(said)
            if verdict.outcome == intake.Outcome.FORBIDDEN
            else Unfit(problems[0]["field"] or "", said)
        )
