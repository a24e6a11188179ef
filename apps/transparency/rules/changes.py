"""What a version changed in the one before it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from apps.transparency.rules.columns import Column, Row, identity


@dataclass(frozen=True)
class Change:
    before: Row | None  # None for a row that was added
    after: Row | None  # None for a row that was removed


def between(columns: Sequence[Column], before: list[Row], after: list[Row]) -> list[Change]:
    """A row is the same row while only its numbers differ."""
    old, new = _keyed(columns, before), _keyed(columns, after)
    return [Change(old.get(key), new.get(key)) for key in new | old if old.get(key) != new.get(key)]


def _keyed(columns: Sequence[Column], rows: list[Row]) -> dict[tuple[str, int], Row]:
    seen: Counter[str] = Counter()
    keyed = {}
    for row in rows:
        name = identity(columns, row)
        seen[name] += 1
        keyed[name, seen[name]] = row
    return keyed
