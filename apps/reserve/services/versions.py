"""Changes a trigger, an activation or an outage by making its next version."""

import copy
from datetime import datetime
from typing import Any, TypeVar

from apps.core.models import Actor, Fact
from apps.core.services import background, facts

F = TypeVar("F", bound=Fact)


def next_name(model: type[Fact], field: str, prefix: str) -> str:
    used = set(model.objects.values_list(field, flat=True))
    return next(name for number in range(1, len(used) + 2) if (name := f"{prefix}{number}") not in used)


def save(fact: F, reason: str, *, by: Actor, at: datetime, **changes: Any) -> F:
    """Stores a new fact, or retires a stored one for a copy with these changes."""
    revision = facts.open_revision(reason, by=by, at=at)
    type(fact).objects.filter(pk=fact.pk).update(retired=revision)
    new = copy.copy(fact)
    for name, value in {**changes, "id": None, "added": revision}.items():
        setattr(new, name, value)
    new.save(force_insert=True)
    background.announce_change()
    return new
