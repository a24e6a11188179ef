"""Moves whole tables between PostgreSQL and data frames with COPY."""

import io
import json
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
from django.core.exceptions import EmptyResultSet
from django.db import connection, models

BATCH_ROWS = 200_000
ANALYZE_FROM_ROWS = 10_000
_ARROW_TYPES = {
    "BooleanField": pa.bool_(),
    "DateField": pa.date32(),
    "DateTimeField": pa.timestamp("us", "UTC"),
    "CharField": pa.string(),
    "TextField": pa.string(),
}


def to_frame(table: pa.Table) -> pd.DataFrame:
    """Integers stay integers where some are missing."""
    return table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get, date_as_object=False)


def _arrow_type(field: Any) -> pa.DataType:
    while field.is_relation:
        field = field.target_field
    name = field.get_internal_type()
    return pa.int64() if name.endswith(("IntegerField", "AutoField")) else _ARROW_TYPES[name]


def _schema(model: type[models.Model], paths: list[str]) -> pa.Schema:
    def field_at(path: str) -> Any:
        field: Any = None
        for step in path.split("__"):
            field = (field.related_model if field else model)._meta.get_field(step)
        return field

    return pa.schema([(path, _arrow_type(field_at(path))) for path in paths])


def read(rows: models.QuerySet, *columns: str) -> pd.DataFrame:
    schema = _schema(rows.model, list(columns))
    buffer = io.BytesIO()
    try:
        query, parameters = rows.values_list(*columns).query.sql_with_params()
    except EmptyResultSet:
        return to_frame(schema.empty_table())
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute("SET DateStyle = ISO")
        cursor.copy_expert(cursor.mogrify(f"COPY ({query}) TO STDOUT (FORMAT csv)", parameters), buffer)
    if not buffer.tell():
        return to_frame(schema.empty_table())
    table = pyarrow.csv.read_csv(
        pa.BufferReader(buffer.getvalue()),
        # Arrow's thread pool does not survive the fork of a worker.
        pyarrow.csv.ReadOptions(column_names=columns, use_threads=False),
        pyarrow.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=schema,
            null_values=[""],
            true_values=["t"],
            false_values=["f"],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )
    return to_frame(table)


def insert(model: type[models.Model], rows: pd.DataFrame) -> None:
    """Adds rows whose columns are named as the model's table names them."""
    schema = _schema(model, list(rows.columns))
    table = connection.ops.quote_name(model._meta.db_table)
    columns = ", ".join(connection.ops.quote_name(name) for name in rows.columns)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for start in range(0, len(rows), BATCH_ROWS):
            batch = pa.Table.from_pandas(
                rows.iloc[start : start + BATCH_ROWS], preserve_index=False, nthreads=1
            )
            buffer = io.BytesIO()
            pyarrow.csv.write_csv(batch.cast(schema), buffer, pyarrow.csv.WriteOptions(include_header=False))
            buffer.seek(0)
            cursor.copy_expert(f"COPY {table} ({columns}) FROM STDIN (FORMAT csv)", buffer, 1 << 20)
        if len(rows) >= ANALYZE_FROM_ROWS:
            cursor.execute(f"ANALYZE {table}")  # the next file is planned before autovacuum has looked


def read_matching(rows: models.QuerySet, column: str, values: Any, *columns: str) -> pd.DataFrame:
    """The rows that have one of the values in that column, which must be among those read."""
    wanted = pd.Series(values).drop_duplicates()
    if len(wanted) <= ANALYZE_FROM_ROWS:
        return read(rows.filter(**{f"{column}__in": wanted.tolist()}), *columns)
    everything = read(rows, *columns)
    return everything[pd.Index(wanted).get_indexer(everything[column]) >= 0]


_COPY_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


def _copy_text(field: Any) -> Callable[[Any], str]:
    """How COPY wants a field's value, when it isn't null."""
    name = field.get_internal_type()
    if name == "BinaryField":
        return lambda value: f"\\\\x{value.hex()}"
    if name == "JSONField":
        return lambda value: json.dumps(value).translate(_COPY_ESCAPES)
    if name == "ArrayField":  # of texts without control characters, which PostgreSQL quotes as JSON does
        return lambda value: f"{{{json.dumps(value, ensure_ascii=False)[1:-1]}}}".translate(_COPY_ESCAPES)
    return lambda value: value.translate(_COPY_ESCAPES) if isinstance(value, str) else str(value)


def create(objects: Sequence[models.Model]) -> None:
    """As `bulk_create`, several times faster. Fields with a database default take it."""
    if not objects:
        return
    meta = objects[0]._meta
    table = connection.ops.quote_name(meta.db_table)
    fields = [field for field in meta.concrete_fields if not field.has_db_default()]
    columns = ", ".join(connection.ops.quote_name(str(field.column)) for field in fields)
    writers = [(field.attname, _copy_text(field)) for field in fields]
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if meta.auto_field:
            cursor.execute(
                "SELECT nextval((SELECT pg_get_serial_sequence(%s, %s))) FROM generate_series(1, %s)",
                [table, meta.auto_field.column, len(objects)],
            )
            for each, (number,) in zip(objects, cursor.fetchall(), strict=True):
                each.pk = number
        buffer = io.StringIO()
        for each in objects:
            values = vars(each)
            cells = ["\\N" if values[name] is None else write(values[name]) for name, write in writers]
            buffer.write("\t".join(cells) + "\n")
            each._state.adding, each._state.db = False, connection.alias
        buffer.seek(0)
        cursor.copy_expert(f"COPY {table} ({columns}) FROM STDIN", buffer, 1 << 20)
