"""Every list page: a fixed number of queries, sorting, filters, and exports in which text stays text."""

import csv
import io
import re

import django_tables2 as tables
import openpyxl
import pytest
from django.utils.html import escape

from apps.core.views.lists import ListPage
from tests.routes.visits import APPS, World, declared, served

LISTS = {
    name: view.view_class
    for name, view in served()
    if issubclass(getattr(view, "view_class", object), ListPage)
}
TYPED = '=1+1 <b>"é"</b>'
MARKUP = re.compile(r"<(a|span|button|form|div|input)\b")


class TypedColumn(tables.Column):
    """Stands for whatever a user may have typed."""

    def render(self):
        return TYPED


def lists_of(app):
    return [(name, route) for name, route in declared(app) if name in LISTS and route.post is None]


@pytest.fixture
def tables_shown(monkeypatch):
    """Gives every list a column of typed text, and collects the tables that are made."""
    made, initialise = [], tables.Table.__init__

    def with_typed_column(self, *args, extra_columns=None, **kwargs):
        typed = ("typed", TypedColumn(empty_values=(), orderable=False))
        initialise(self, *args, extra_columns=[*(extra_columns or []), typed], **kwargs)
        made.append(self)

    monkeypatch.setattr(tables.Table, "__init__", with_typed_column)
    return made


def check_list(world, name, route, tables_shown):
    def get(**query):
        response = reader.visit(world.url(name, route, **query))
        assert response.status_code == 200, (
            f"{name} with {query}: {response.exc_info or response.status_code}"
        )
        return response

    insiders = [each for each in world.parties_for(route) if each.is_among(route.who)]
    for reader in [world.operator] * route.operator + insiders:  # noqa: B007 - `get` reads it
        whole = get(per_page=1000)
        table = next(each for each in reversed(tables_shown) if hasattr(each, "paginator"))
        if (rows := len(table.rows)) > 1:
            break
    else:
        pytest.fail(f"{name}: `build` must give this list two rows or more.")

    one = get(per_page=1)
    assert len(whole.queries) <= len(one.queries), f"{name} makes more queries for {rows} rows than for one."
    assert escape(TYPED) in whole.body.decode() and TYPED not in whole.body.decode(), name

    for column in table.columns:
        if column.orderable:
            get(sort=f"-{column.name}", per_page=1)
    for field in whole.context_data["filter"].form.fields:
        get(**{field: TYPED, "per_page": 1})

    as_csv, as_excel = get(export="csv"), get(export="xlsx")
    assert len(as_csv.queries) <= len(one.queries), f"{name} makes queries for each row that it exports."
    lines = list(csv.reader(io.StringIO(as_csv.body.decode("utf-8-sig"))))
    cells = list(openpyxl.load_workbook(io.BytesIO(as_excel.body)).active.iter_rows())
    assert len(lines) == len(cells) == rows + 1, name
    assert all(f"'{TYPED}" in line for line in lines[1:]), name
    assert all((TYPED, "s") in [(cell.value, cell.data_type) for cell in row] for row in cells[1:]), name
    assert not [text for line in lines for text in line if MARKUP.search(text)], f"{name} exports markup."


@pytest.mark.parametrize("app", [app for app in APPS if lists_of(app)])
def test_lists(app, db, request, tables_shown):
    world = World(app, request)
    for name, route in lists_of(app):
        check_list(world, name, route, tables_shown)
