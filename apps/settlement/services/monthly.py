"""Stores rows of quarter-hours as monthly series, and writes them out as rows again."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from apps.core.models import FactQuerySet, Revision
from apps.core.rules import slots
from apps.core.services import facts
from apps.settlement.models import Monthly
from apps.settlement.rules import series

BATCH = 200
_EPOCH = pd.Timestamp(0, tz="UTC")

# Is told of each month that changes: the new version, the one before, and the rows that differ from it.
OnChange = Callable[[Any, Any, pd.DataFrame], None]


def numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `slot`, the number of the quarter-hour at `start`."""
    return rows.assign(slot=(rows["start"] - _EPOCH) // pd.Timedelta(seconds=slots.SECONDS))


def store(
    model: type[Monthly],
    rows: pd.DataFrame,
    key: Sequence[str],
    revision: Revision,
    on_change: OnChange | None = None,
) -> facts.Counts:
    """`rows` has the key's columns, `slot` and `value`, and may have `withdrawn`."""
    counts = facts.Counts()
    if rows.empty:
        return counts
    months, places = series.months_of(rows["slot"].to_numpy(np.int64))
    groups = list(rows.assign(place=places).groupby([*key, "place"], sort=True))
    for first in range(0, len(groups), BATCH):
        batch = [((*names[:-1], months[names[-1]]), part) for names, part in groups[first : first + BATCH]]
        columns = [*key, "month"]
        candidates = model.objects.current().filter(
            **{f"{name}__in": {names[at] for names, _ in batch} for at, name in enumerate(columns)}
        )
        stored = {tuple(getattr(each, name) for name in columns): each for each in candidates}
        retired, added = [], []
        for names, part in batch:
            before = stored.get(names)
            after = model(**dict(zip(columns, names, strict=True)), added=revision)
            changed = _apply(after, before, part, counts)
            if changed.any():
                if on_change:
                    on_change(after, before, part[changed])
                retired += [before.pk] if before else []
                added += [after] if (after.values != series.MISSING).any() else []
        model.objects.filter(pk__in=retired).update(retired=revision)
        model.objects.bulk_create(added)
    return counts


def _apply(after: Any, before: Any, rows: pd.DataFrame, counts: facts.Counts) -> np.ndarray:
    """Fills the new version, and says which rows changed something."""
    after.values = before.values.copy() if before else series.empty(after.month)
    places = rows["slot"].to_numpy(np.int64) - slots.of_month(after.month).start
    old, new = after.values[places], rows["value"].to_numpy(np.int64)
    if "withdrawn" in rows:
        new = np.where(rows["withdrawn"].to_numpy(bool), series.MISSING, new)
    after.values[places] = new
    others_remain = (after.values != series.MISSING).sum() > (new != series.MISSING).sum()
    after.revisions = [*(before.revisions if others_remain else []), after.added_id]
    changed, was, is_now = old != new, old != series.MISSING, new != series.MISSING
    counts.added += int((changed & ~was).sum())
    counts.corrected += int((changed & was & is_now).sum())
    counts.withdrawn += int((changed & ~is_now).sum())
    counts.unchanged += int((~changed).sum())
    return changed


def frame(stored: FactQuerySet, *columns: str) -> pd.DataFrame:
    """A row per quarter-hour that has a value: those columns, `start` and `value`."""
    parts = [_rows(date(2000, 1, 1), np.zeros(0, np.int64), dict.fromkeys(columns, ""))]
    for row in stored.order_by(*columns, "month").iterator(BATCH):
        parts.append(_rows(row.month, row.values, {name: getattr(row, name) for name in columns}))
    return pd.concat(parts, ignore_index=True)


def _rows(month: date, values: np.ndarray, names: dict[str, Any]) -> pd.DataFrame:
    known = np.flatnonzero(values != series.MISSING)
    starts = pd.to_datetime((known + slots.of_month(month).start) * slots.SECONDS, unit="s", utc=True)
    return pd.DataFrame({"start": starts, "value": values[known]}).assign(**names)
