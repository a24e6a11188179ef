"""Changes facts: one revision at a time, by retiring rows and adding others."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

import pandas as pd
from django.db import connection
from django.db.models import Max

from apps.core.models import Actor, Fact, Revision
from apps.core.services import audit, bulk

F = TypeVar("F", bound=Fact)


def lock() -> None:
    """Waits for other changes to end. Readers never wait.

    The lock lasts until the transaction ends, so revisions commit in the order of their numbers, and a
    check against stored facts can't be overtaken.
    """
    if not connection.in_atomic_block:
        raise RuntimeError("Facts change only inside a transaction.")
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('facts'))")


def open_revision(reason: str, *, by: Actor, at: datetime, audited: bool = True) -> Revision:
    """A caller that has more to say in the audit trail passes `audited=False`, and says it."""
    lock()
    revision = Revision.objects.create(at=at, party=by.party, user=by.user, reason=reason)
    if audited:
        audit.record("Revised the market's data", f"Revision {revision.id}", by=by, at=at, reason=reason)
    return revision


def latest_revision() -> int:
    return Revision.objects.aggregate(latest=Max("id"))["latest"] or 0


def replace(model: type[F], key: dict[str, Any], values: dict[str, Any], revision: Revision) -> F:
    """Makes these values the version in force for that key."""
    model.objects.current().filter(**key).update(retired=revision)
    return model.objects.create(**key, **values, added=revision)


def amend(row: F, revision: Revision, **changes: Any) -> F:
    """Retires a row for a copy of it with these changes."""
    model = type(row)
    values = {field.attname: getattr(row, field.attname) for field in model._meta.concrete_fields}
    model.objects.filter(pk=row.pk).update(retired=revision)
    return model.objects.create(**values | changes | {"id": None, "added_id": revision.id})


@dataclass
class Counts:
    added: int = 0
    corrected: int = 0
    withdrawn: int = 0
    unchanged: int = 0

    def __str__(self) -> str:
        said = (
            f"{self.added:,} added",
            f"{self.corrected:,} corrected",
            f"{self.withdrawn:,} withdrawn",
            f"{self.unchanged:,} unchanged",
        )
        parts = [part for part in said if not part.startswith("0")]
        return f"rows: {', '.join(parts)}" if parts else "no rows"


class Merge:
    """What a frame of rows would change in a table of facts.

    Beside the model's columns, `rows` has `line` and `withdrawn`. Stored rows are compared where they
    share the first column of the key with a new one.
    """

    def __init__(self, model: type[Fact], rows: pd.DataFrame, key: list[str]) -> None:
        self.model, self.rows = model, rows.reset_index(drop=True)
        self.columns = [name for name in rows.columns if name not in ("line", "withdrawn")]
        self.stored = bulk.read_matching(model.objects.current(), key[0], rows[key[0]], "id", *self.columns)
        self.known = pd.Series(False, index=self.rows.index)
        self.same, self.ids = self.known.copy(), pd.Series(pd.NA, index=self.rows.index, dtype="Int64")
        if len(self.stored):
            before = self.rows[key].merge(self.stored, on=key, how="left")
            self.ids, self.known = before["id"], before["id"].notna()
            self.same = self.known & ~self.rows["withdrawn"]
            for name in set(self.columns) - set(key):
                old, new = before[name], self.rows[name]
                self.same &= (old == new).fillna(False).astype(bool) | (old.isna() & new.isna())

    def outcome(self) -> pd.DataFrame:
        """The rows in force afterwards, for checks across rows. Those not from the file have line 0."""
        kept = self.stored[~self.stored["id"].isin(self.ids.dropna())].drop(columns="id").assign(line=0)
        new = self.rows.loc[~self.rows["withdrawn"], [*self.columns, "line"]]
        return pd.concat([kept, new], ignore_index=True) if len(kept) else new

    def lines(self) -> dict[str, pd.Series]:
        """The file's lines, by what becomes of them."""
        written = ~self.same & ~self.rows["withdrawn"]
        numbers = self.rows.get("line", pd.Series(0, index=self.rows.index))
        fates = {
            "added": written & ~self.known,
            "corrected": written & self.known,
            "withdrawn": self.rows["withdrawn"] & self.known,
            "unchanged": self.same,
        }
        return {fate: numbers[chosen] for fate, chosen in fates.items()}

    def apply(self, revision: Revision) -> Counts:
        retired = self.ids[self.known & ~self.same].tolist()
        for start in range(0, len(retired), bulk.BATCH_ROWS):
            self.model.objects.filter(pk__in=retired[start : start + bulk.BATCH_ROWS]).update(
                retired=revision
            )
        written = ~self.same & ~self.rows["withdrawn"]
        bulk.insert(self.model, self.rows.loc[written, self.columns].assign(added_id=revision.id))
        return Counts(**{fate: len(lines) for fate, lines in self.lines().items()})
