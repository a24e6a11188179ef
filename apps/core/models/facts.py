"""Facts that are never overwritten.

Every change to the market's facts is one numbered revision. A row says which revision added it and which
retired it, so one number is enough to read the whole market as it stood.
"""

from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

import numpy as np
import pgtrigger
from django.db import models
from django.db.models import Q

from apps.core.models.actors import Actor
from apps.core.models.parties import Party, User

# What `belonging_to` can answer.
NOTHING = Q(pk__in=[])
EVERYTHING = ~NOTHING


def append_only() -> pgtrigger.Protect:
    return pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)


def one_version(name: str, *key: str) -> models.UniqueConstraint:
    """One row in force per key. Unlike a partial index, this one also serves reads of past revisions."""
    return models.UniqueConstraint(fields=[*key, "retired"], nulls_distinct=False, name=f"{name}_one_version")


if TYPE_CHECKING:
    _Packed = models.Field[Any, Any]  # the attribute is an array, whatever the column is
else:
    _Packed = models.BinaryField


class SeriesField(_Packed):
    """An array of int64, packed little-endian."""

    # What django-stubs takes for the attribute's type.
    _pyi_private_set_type: Any
    _pyi_private_get_type: np.ndarray

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> np.ndarray | None:
        return None if value is None else np.frombuffer(value, dtype="<i8").astype(np.int64)

    def get_prep_value(self, value: Any) -> bytes | None:
        return None if value is None else np.asarray(value).astype("<i8", casting="safe").tobytes()

    def value_to_string(self, obj: models.Model) -> Any:
        return np.asarray(self.value_from_object(obj)).tolist()


class Revision(models.Model):
    at = models.DateTimeField(help_text="When the change counts as received")
    recorded_at = models.DateTimeField(db_default=models.functions.Now())
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    reason = models.TextField()

    class Meta:
        triggers = [append_only()]


class FactQuerySet(models.QuerySet):
    def current(self) -> Self:
        return self.filter(retired__isnull=True)

    def as_of(self, revision: int) -> Self:
        return self.filter(Q(retired__isnull=True) | Q(retired__gt=revision), added__lte=revision)

    def visible_to(self, actor: Actor) -> Self:
        """Everything for the market's staff; for another party, what the model says is its own."""
        model = cast("type[Fact]", self.model)
        if actor.has_role(*model.staff):
            return self.all()
        return self.filter(model.belonging_to(actor)) if actor.party else self.none()


class Fact(models.Model):
    # Without index or foreign key check: either would slow a load of millions of rows, and a revision is
    # made in the same transaction and never deleted.
    added = models.ForeignKey(
        Revision, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False
    )
    retired = models.ForeignKey(
        Revision, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False, null=True
    )

    staff: ClassVar[tuple[str, ...]] = ()
    objects = FactQuerySet.as_manager()

    class Meta:
        abstract = True
        triggers = [
            pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="only_retired",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.retired_id IS NOT NULL"
                    " OR to_jsonb(OLD) - 'retired_id' <> to_jsonb(NEW) - 'retired_id'"
                ),
            ),
        ]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        """The rows that a party may see: none, unless the model says otherwise."""
        return NOTHING
