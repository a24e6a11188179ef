"""The two kinds of step in the reserve: an entry in one of its tables, and an action of a service."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Level, Role
from apps.core.rules.errors import Unfit
from apps.core.views.steps import Step
from apps.exchange.rules.tables import Column
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.reserve.services import entering
from apps.reserve.views import fields
from apps.reserve.views.common import ReserveAnswer

PROVIDER = (Role.RESERVE_PROVIDER,)
Row = dict[str, Any]


def is_a_party(subject: Any, actor: Actor) -> bool:
    return actor.party is not None


def itself(subject: Any) -> Any:
    return subject


def offer_choices(form: forms.Form, name: str, choices: Iterable[tuple[str, Any]]) -> None:
    """Turns a field into a list to choose from. The table still checks what is sent."""
    form.fields[name].widget, form.fields[name].help_text = forms.Select(choices=list(choices)), ""


def action(name: str, route: str, *, asks: Mapping[str, forms.Field] | None = None, **more: Any) -> Step:
    """It leads to what its `do` gives, or else back to its subject."""
    service = more.pop("do")

    def do(*subject: Any, **values: Any) -> Any:
        return service(*subject, **values) or subject[0]

    return Step(
        name=f"reserve-{name}",
        route=f"reserve/{route}/",
        level=Level.EDITOR,
        form=fields.form_of(**(asks or {})),
        do=do,
        answer=ReserveAnswer,
        **{"done": _("It is done."), **more},
    )


class _Overview:
    """Where a step leads once its subject is withdrawn."""

    def __str__(self) -> str:
        return ""

    def get_absolute_url(self) -> str:
        return reverse("reserve")


@dataclass(frozen=True)
class Entry:
    """A form for one row of a table."""

    kind: TableKind
    of_subject: Collection[str] = ()  # columns that are the subject's, and not asked for
    hidden: Collection[str] = ()  # others that are not asked for: they stay as stored, or `derive` gives them
    derive: Callable[[Any, Actor, Row], Row] = lambda subject, actor, row: {}
    stored: Callable[[Any], Any] | None = None  # from the subject to the row that the form opens with
    is_new: bool = False  # it never replaces or withdraws a row
    prepare: Callable[[forms.Form, Any, Actor], None] = lambda form, subject, actor: None

    @property
    def columns(self) -> list[Column]:
        left_out = {*self.of_subject, *self.hidden, *([WITHDRAWN.name] if self.is_new else [])}
        return [each for each in self.kind.columns if each.name not in left_out]

    def step(self, name: str, route: str, **more: Any) -> Step:
        asks = {each.name: fields.column_field(each) for each in self.columns}
        return action(
            name, route, asks=asks, do=self._enter, prepare=self._open, done=_("It is stored."), **more
        )

    def _before(self, subject: Any) -> Row:
        row = self.stored(subject) if self.stored else None
        return fields.values_of(self.kind, row) if row else {}

    def _open(self, form: forms.Form, subject: Any, actor: Actor) -> None:
        if before := self._before(subject):
            form.initial = {each.name: fields.typed(each, before.get(each.name)) for each in self.columns}
        self.prepare(form, subject, actor)

    def _enter(self, subject: Any = None, *, by: Actor, at: datetime, **values: Any) -> Any:
        row = self._before(subject) | values | {name: getattr(subject, name) for name in self.of_subject}
        row |= self.derive(subject, by, row)
        assert self.kind.model is not None
        key = {each.attribute: row[each.name] for each in self.kind.columns if each.name in self.kind.key}
        same = self.kind.model.objects.current().visible_to(by).filter(**key)
        if self.is_new and same.exists():
            raise Unfit(self.kind.key[-1], f"The name {row[self.kind.key[-1]]} is taken.")
        entering.enter(self.kind, [row], by=by, at=at)
        if hasattr(found := same.first(), "get_absolute_url"):
            return found
        is_gone = subject is None or (self.kind.key == ("unit",) and found is None)
        return _Overview() if is_gone else subject
