"""The forms above a page. They show what the address asks for, which `rules.queries` has already read."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from apps.transparency.rules import filters
from apps.transparency.rules.columns import Kind, Row
from apps.transparency.rules.queries import BadQuery
from apps.transparency.services.reading import Selection
from apps.transparency.views import display

MOST_MENUS = 3
MOST_CHOICES = 30


class Options(forms.Form):
    def __init__(self, request: HttpRequest) -> None:
        self.given = request.GET.dict()
        super().__init__(self.given)

    def add_days(self, first: object, last: object) -> None:
        self.given.update({"from": str(first or ""), "to": str(last or "")})
        self.add_typed_days("date")

    def add_typed_days(self, input_type: str = "text") -> None:
        """As text, because a date input would drop a wrong date rather than show it."""
        for name, label in (("from", _("First day")), ("to", _("Last day"))):
            self._add(name, label, forms.TextInput(attrs={"type": input_type}))

    def add_search(self) -> None:
        self._add("q", _("Search"), forms.SearchInput())

    def add_menu(self, name: str, label: Any, choices: Iterable[tuple[str, Any]]) -> None:
        self._add(name, label, forms.Select(choices=[("", _("Any")), *choices]))

    def keep(self, *names: str) -> None:
        """Options that have no field are sent again as they came."""
        for name in names:
            if self.given.get(name) and name not in self.fields:
                self._add(name, "", forms.HiddenInput())

    def show_fault(self, fault: BadQuery) -> str | None:
        """Puts it at its field, or else gives it back."""
        if fault.option not in self.fields:
            return str(fault)
        self.add_error(fault.option, str(fault))
        return None

    def _add(self, name: str, label: Any, widget: forms.Widget) -> None:
        self.fields[name] = forms.CharField(label=label, required=False, widget=widget)


def for_selection(request: HttpRequest, selection: Selection, rows: list[Row]) -> Options:
    """A column whose few values repeat gets a menu of them. `rows` are those before any filter."""
    form, menus = Options(request), 0
    if selection.publication.span:
        form.add_days(selection.first, selection.last)
    texts = [(at, each) for at, each in enumerate(selection.columns) if each.kind in (Kind.TEXT, Kind.WORDS)]
    for place, column in texts:
        values, option = (
            dict.fromkeys(cell for row in rows if (cell := row[place])),
            filters.option_of(column),
        )
        asked = selection.query.equal.get(option)
        if asked or (menus < MOST_MENUS and 1 < len(values) <= min(MOST_CHOICES, len(rows) // 2)):
            choices = values | ({asked: None} if asked else {})
            form.add_menu(option, column.label, [(each, display.shown(column, each)) for each in choices])
            menus += 1
    if texts or selection.query.search:
        form.add_search()
    form.keep("as_of", "data_status", "sort", *map(filters.option_of, selection.columns))
    if not selection.publication.span:
        form.keep("version")
    return form
