"""A form's rows go through the same door as a file's, and are archived like one."""

from collections.abc import Mapping
from datetime import datetime

from apps.core.models import Actor
from apps.core.rules import sheets
from apps.core.rules.errors import Forbidden, Unfit
from apps.exchange.services import intake
from apps.exchange.services.kinds import Kind

_FIELDS = {"start": "day", "to": "direction"}  # the forms' fields for the tables' columns


def enter(kind: Kind, starts: list[datetime], row: Mapping[str, object], *, by: Actor, at: datetime) -> None:
    """The same row for each of those hours."""
    table = sheets.as_csv(["start", *row], ([start, *row.values()] for start in starts))
    # The title tells this entry from an equal one that was made and withdrawn before.
    verdict = intake.submit(f"{kind.name}.csv", f"# {at.isoformat()}\n".encode() + table, by=by, at=at)
    for problem in verdict.message.problems:
        if verdict.outcome == intake.Outcome.FORBIDDEN:
            raise Forbidden(problem["message"])
        column = problem["field"] or ""
        raise Unfit(_FIELDS.get(column, column), problem["message"])
