"""Two runs of one period side by side: the rows of their outputs that differ, and the inputs that changed."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import zip_longest

from django.db.models import QuerySet

from apps.core.models import Actor, Revision
from apps.core.rules import sheets
from apps.exchange.services import archive, kinds
from apps.exchange.services.messages import MessageKind
from apps.runs.models import Output, Run

_FIGURE = re.compile(r"(-?[0-9]+\.[0-9]+)?")
Rows = dict[tuple[str, int], list[str]]


@dataclass(frozen=True)
class Difference:
    row: str  # the cells that are not figures
    column: str
    before: Decimal | str | None
    after: Decimal | str | None

    @property
    def change(self) -> Decimal | None:
        if isinstance(self.before, str) or isinstance(self.after, str):
            return None
        return (self.after or Decimal(0)) - (self.before or Decimal(0))


def _read(name: str, output: Output | None) -> tuple[list[str], list[list[str]]]:
    """A message's first line is left out: its send time differs in any two runs."""
    lines = archive.read(output.blob).decode("utf-8-sig").splitlines() if output else []
    kind = next(
        (each for each in kinds.everything() if isinstance(each, MessageKind) and each.has_name(name)), None
    )
    rows = list(csv.reader(lines, delimiter=";" if kind else ","))
    header = [item.label for item in kind.layout.rows] if kind else rows[0] if rows else []
    return header, [[sheets.unguard(cell) for cell in row] for row in rows[1:]]


def _keyed(rows: list[list[str]], figures: list[int]) -> Rows:
    seen: Counter[str] = Counter()
    keyed = {}
    for row in rows:
        key = " · ".join(cell for at, cell in enumerate(row) if at not in figures)
        seen[key] += 1
        keyed[key, seen[key]] = [row[at] for at in figures]
    return keyed


class Comparison:
    def __init__(self, first: Run, second: Run, actor: Actor) -> None:
        self.first, self.second, self.actor = first, second, actor

    @cached_property
    def _outputs(self) -> list[dict[str, Output]]:
        tables = Output.objects.visible_to(self.actor).filter(name__endswith=".csv").select_related("blob")
        return [
            {output.name: output for output in tables.filter(run=run)} for run in (self.first, self.second)
        ]

    @property
    def names(self) -> list[str]:
        return list(self._outputs[1] | self._outputs[0])

    def choose(self, name: str | None) -> str:
        """The output asked for, or else the statement, or else the first."""
        return next(each for each in (name, "statement.csv", *self.names) if each and each in self.names)

    def differences(self, name: str) -> list[Difference]:
        """Rows are matched by their cells that are not figures, such as the party, the day and the hour."""
        old, new = (outputs.get(name) for outputs in self._outputs)
        if old and new and old.blob_id == new.blob_id:
            return []
        (old_header, old_rows), (new_header, new_rows) = _read(name, old), _read(name, new)
        columns = list(zip_longest(*old_rows, *new_rows))
        figures = [
            at
            for at, cells in enumerate(columns)
            if all(cell is not None and _FIGURE.fullmatch(cell) for cell in cells)
        ]
        header, before, after = new_header or old_header, _keyed(old_rows, figures), _keyed(new_rows, figures)
        found = []
        for key in after | before:
            if not figures and (key in before) != (key in after):
                found.append(
                    Difference(key[0], "", "✓" if key in before else "", "✓" if key in after else "")
                )
            for at, was, now in zip_longest(figures, before.get(key, []), after.get(key, [])):
                if was != now:
                    found.append(
                        Difference(
                            key[0], header[at], *(Decimal(each) if each else None for each in (was, now))
                        )
                    )
        return found

    def changed_inputs(self, run: Run) -> QuerySet[Revision]:
        """What this run read and the other did not."""
        other = self.second if run == self.first else self.first
        own = set(run.sources) - set(other.sources)
        return Revision.objects.filter(id__in=own).select_related("message").order_by("id")

    @property
    def changed_parameters(self) -> list[tuple[str, list[str], list[str]]]:
        """Of those that both runs read."""
        before, after = self.first.parameters, self.second.parameters
        return [
            (name, before[name], after[name])
            for name in sorted(before.keys() & after.keys())
            if before[name] != after[name]
        ]
