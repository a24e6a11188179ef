"""What is wrong with a file: each fault with its line, its field and its cause."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from apps.core.rules.errors import PortalError
from apps.exchange.rules import limits


@dataclass(frozen=True)
class Problem:
    line: int | None
    field: str | None
    message: str

    def describe(self, file_name: str) -> str:
        place = [file_name, f"line {self.line}" if self.line else None, self.field]
        return f"{', '.join(part for part in place if part)}: {self.message}"


class Refused(PortalError):
    def __init__(self, *problems: Problem) -> None:
        super().__init__(" ".join(problem.message for problem in problems))
        self.problems = list(problems)


class TooLarge(Refused):
    pass


def refusal(message: str, line: int | None = None, field: str | None = None) -> Refused:
    return Refused(Problem(line, field, message))


def problems_of(fault: PortalError) -> list[Problem]:
    return fault.problems if isinstance(fault, Refused) else [Problem(None, None, str(fault))]


def too_large(what: str, limit: str) -> TooLarge:
    return TooLarge(Problem(None, None, f"{what} is over the limit of {limit}. Send it in several parts."))


class Findings:
    """Collects a file's problems, so that its sender learns all at once, and notes that refuse nothing."""

    def __init__(self) -> None:
        self._problems: list[Problem] = []
        self._total = 0
        self.notes: list[str] = []

    def __bool__(self) -> bool:
        return self._total > 0

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def add(self, line: int | None, field: str | None, message: str) -> None:
        self._total += 1
        # A frame gives NumPy's integers, which JSON doesn't take, and line 0 for a row stored before.
        self._problems.append(Problem(int(line) if line else None, field, message))
        if len(self._problems) > 10 * limits.PROBLEMS:
            self._problems = self._first()

    def add_rows(self, rows: pd.DataFrame, field: str | None, message: Callable[[Any], str]) -> None:
        """A problem for each row of a frame that has a `line` column."""
        first = rows.sort_values("line", kind="stable").head(limits.PROBLEMS)
        for row in first.itertuples():
            self.add(row.line, field, message(row))
        self._total += len(rows) - len(first)

    def _first(self) -> list[Problem]:
        return sorted(self._problems, key=lambda problem: problem.line or 0)[: limits.PROBLEMS]

    def check(self) -> None:
        """Refuses the file if anything is wrong with it."""
        if self:
            shown = self._first()
            if hidden := self._total - len(shown):
                shown.append(Problem(None, None, f"{hidden:,} more problems are not shown."))
            raise Refused(*shown)
