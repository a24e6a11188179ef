"""Each publication's entry in the OpenAPI document, from its declaration."""

# not translated

import json
from typing import Any

from django.urls import reverse
from django.utils import translation

from apps.transparency.api.data import ON_TIME_COLUMNS
from apps.transparency.declare import DECLARED, VERSION_COLUMNS, Publication
from apps.transparency.rules import filters
from apps.transparency.rules.columns import Column, Kind
from apps.transparency.views import display

Schema = dict[str, Any]

TEXT: Schema = {"type": "string"}
STATUS: Schema = {"type": "string", "enum": ["provisional", "final"]}
FILE: Schema = {"schema": {"type": "string", "format": "binary"}}
EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TYPES: dict[Kind, Schema] = {
    Kind.NUMBER: {"type": "number"},
    Kind.DAY: {"type": "string", "format": "date"},
    Kind.INSTANT: {"type": "string", "format": "date-time"},
    Kind.LINK: {"type": "string", "format": "uri"},
}


def _option(name: str, description: str, schema: Schema = TEXT) -> Schema:
    return {"in": "query", "name": name, "description": description, "schema": schema}


def _object(properties: dict[str, Schema]) -> Schema:
    return {"type": "object", "properties": properties}


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


FORMAT = _option("format", "JSON by default.", {"type": "string", "enum": ["json", "csv", "xlsx"]})
DAYS = [
    _option("period", "A year, month or day: 2025, 2025-10, 2025-10-26. By default the latest with data."),
    _option("from", "The first year, month or day."),
    _option("to", "The last year, month or day, included."),
]
CHOICE = [
    _option("version", "A past version of one period.", {"type": "integer", "minimum": 1}),
    _option("as_of", "The figures as they stood at this ISO time."),
    _option("data_status", "Only the periods with this status.", STATUS),
    _option("q", "Words that a row must hold, whatever their case and accents."),
]
DAY = _TYPES[Kind.DAY] | {"nullable": True}
VERSION = _object(
    {
        "period": DAY,
        "version": {"type": "integer"},
        "status": STATUS,
        "published_at": _TYPES[Kind.INSTANT],
        "rows": {"type": "integer"},
        "withheld": {"type": "integer"},
        "note": TEXT,
    }
)
ABOUT = dict.fromkeys(("slug", "topic", "title", "meaning", "source", "schedule", "time_zone"), TEXT) | {
    "span": TEXT | {"nullable": True, "description": "day, month or year: the periods that have versions"},
    "columns": _array(_object(dict.fromkeys(("name", "label", "type", "unit"), TEXT))),
}
LISTING = _array(
    _object(
        ABOUT
        | dict.fromkeys(("url", "csv", "versions", "page"), TEXT)
        | {"latest": VERSION | {"nullable": True}}
    )
)


def _property(column: Column) -> Schema:
    description = f"{column.label} ({column.unit})" if column.unit else str(column.label)
    return _TYPES.get(column.kind, TEXT) | {"nullable": True, "description": description}


def _operation(name: str, summary: str, answer: Schema, options: list[Schema], *, is_public: bool) -> Schema:
    content = {"application/json": {"schema": answer}}
    if FORMAT in options:
        content |= {"text/csv": FILE, EXCEL: FILE}
    errors = {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Errors"}}}}
    refusals = {} if is_public else {"401": "No valid token", "403": "No party", "404": "Not for this party"}
    refusals |= {"400": "A bad date, or too wide a range"} if options else {}
    return {
        "operationId": name.replace("-", "_"),
        "summary": summary,
        "tags": ["public" if is_public else "publications"],
        "security": [] if is_public else [{"tokenAuth": []}, {"session": []}],
        "parameters": options,
        "responses": {
            "200": {"description": summary, "content": content},
            "304": {"description": "Unchanged since the ETag given in If-None-Match"},
            **{status: errors | {"description": text} for status, text in refusals.items()},
        },
    }


def _paths(publication: Publication) -> dict[str, Schema]:
    path, title, is_public = display.data_of(publication), str(publication.title), publication.is_public
    row = _object({each.name: _property(each) for each in (*publication.columns, *VERSION_COLUMNS)})
    answer = _object(ABOUT | {"from": DAY, "to": DAY, "versions": _array(VERSION), "rows": _array(row)})
    days = DAYS if publication.span else []
    options = [FORMAT, *days, *CHOICE]
    options += [
        _option(filters.option_of(each), f"Only the rows with this value of {each.name}.")
        for each in publication.columns
        if each.kind in (Kind.TEXT, Kind.WORDS)
    ]
    name = f"publication_{publication.slug}"
    return {
        path: _operation(name, title, answer, options, is_public=is_public)
        | {"description": f"{publication.meaning} ({publication.source})"},
        f"{path}versions/": _operation(
            f"{name}_versions", f"{title}: every version", _array(VERSION), days, is_public=is_public
        ),
    }


def add_publications(result: Schema, **context: Any) -> Schema:
    """A postprocessing hook of drf-spectacular."""
    report = _array(_object(dict.fromkeys(ON_TIME_COLUMNS, TEXT | {"nullable": True})))
    filters = [_option("publication", "A slug."), _option("verdict", "on_time, late, missing or history.")]
    paths = {
        reverse("api-public"): _operation(
            "public_list", "The public publications", LISTING, [], is_public=True
        ),
        reverse("api-public-on-time"): _operation(
            "public_on_time", "Which deadlines were kept", report, [FORMAT, *DAYS, *filters], is_public=True
        ),
        reverse("api-publications"): _operation(
            "publications_list", "The publications for this party", LISTING, [], is_public=False
        ),
    }
    with translation.override(None):
        for publication in DECLARED.values():
            paths |= _paths(publication)
    # A copy, because YAML would write the shared parts as aliases.
    result["paths"] |= json.loads(json.dumps({path: {"get": each} for path, each in paths.items()}))
    return result
