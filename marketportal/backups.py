"""Backups: a zip archive with a manifest, and each table as PostgreSQL's COPY writes it.

It holds no SQL. The migrations that it names rebuild the tables, so it goes into a server of any version,
older ones included, and into any later release, without the rights of a superuser.
"""

import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psycopg2
from django.apps import apps
from django.db import DatabaseError, connection, transaction

from apps.core.rules.errors import PortalError
from marketportal import home, schema

FORMAT = 1
MANIFEST = "manifest.json"
# What migrating, or serving an empty portal, fills by itself.
_NOT_DATA = ("auth_permission", "axes_", "core_ratecount", "django_", "marketportal_", "transparency_")
# COPY's text depends on these, and a server may have other defaults.
_SESSION = """
    SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL IntervalStyle = postgres; SET LOCAL extra_float_digits = 3;
    SET LOCAL statement_timeout = 0
"""

Progress = Callable[[str], None]
quoted = connection.ops.quote_name


@dataclass
class Manifest:
    format: int
    release: str
    made_at: str
    migrations: list[list[str]]
    tables: dict[str, dict[str, Any]]  # each with its columns and its number of rows
    sequences: dict[str, int]
    secret_key: str  # empty where MARKETPORTAL_SECRET_KEY gave it

    @property
    def rows(self) -> int:
        return sum(table["rows"] for table in self.tables.values())


def _tables(cursor: Any) -> dict[str, list[str]]:
    cursor.execute("""
        SELECT relname, array_agg(attname::text ORDER BY attnum)
        FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
        WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace
            AND relname <> 'django_migrations' AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
        GROUP BY relname ORDER BY relname
    """)
    return dict(cursor.fetchall())


def _copy(table: str, columns: list[str]) -> str:
    return f"COPY {quoted(table)} ({', '.join(map(quoted, columns))})"


def _has_rows(cursor: Any, table: str) -> bool:
    cursor.execute(f"SELECT EXISTS (SELECT FROM {quoted(table)})")
    return cursor.fetchone()[0]


def write(target: Path, *, at: datetime, progress: Progress, packing: int = zipfile.ZIP_DEFLATED) -> Manifest:
    """One instant of the database, while the portal goes on. The file appears whole or not at all."""
    if not target.parent.is_dir() or target.is_dir():
        raise PortalError(f"{target} must be a file in a folder that exists.")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as folder:
        draft = Path(folder, "draft")
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", packing, compresslevel=3) as archive:
                manifest = _dump(archive, at, progress)
                archive.writestr(MANIFEST, json.dumps(asdict(manifest)))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    return manifest


@transaction.atomic(durable=True)
def _dump(archive: zipfile.ZipFile, at: datetime, progress: Progress) -> Manifest:
    with connection.cursor() as cursor:
        cursor.execute(f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; {_SESSION}")
        tables = {}
        for table, columns in _tables(cursor).items():
            if _has_rows(cursor, table):
                with archive.open(f"tables/{table}.tsv", "w", force_zip64=True) as member:
                    cursor.copy_expert(f"{_copy(table, columns)} TO STDOUT", member)
                tables[table] = {"columns": columns, "rows": cursor.rowcount}
                if cursor.rowcount >= 100_000:
                    progress(f"{table}: {cursor.rowcount:,} rows")
        cursor.execute("""
            SELECT sequencename, last_value FROM pg_sequences
            WHERE schemaname = current_schema() AND last_value IS NOT NULL
                AND sequencename <> 'django_migrations_id_seq'
        """)
        sequences = dict(cursor.fetchall())
    key = "" if os.environ.get("MARKETPORTAL_SECRET_KEY") else home.secret_key()
    migrations = sorted(map(list, schema.applied()))
    return Manifest(FORMAT, version("marketportal"), at.isoformat(), migrations, tables, sequences, key)


def restore(source: Path, *, progress: Progress) -> Manifest:
    """Fills a database that has no data, whole or not at all. It is then at the backup's release."""
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = _manifest(archive)
            with schema.locked(), transaction.atomic(), connection.cursor() as cursor:
                cursor.execute(_SESSION)
                _make_room(cursor, {(app, name) for app, name in manifest.migrations})
                _fill(cursor, archive, manifest, progress)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, psycopg2.errors.QueryCanceled):
        # psycopg2 cancels a COPY whose file fails to be read.
        raise PortalError(f"{source} is damaged, or is not a backup. Nothing was restored.") from None
    except (DatabaseError, psycopg2.DatabaseError) as error:
        cause = str(error).splitlines()[0]
        raise PortalError(f"The database refused the backup: {cause}. Nothing was restored.") from None
    if manifest.secret_key and not os.environ.get("MARKETPORTAL_SECRET_KEY"):
        home.replace_secret_key(manifest.secret_key)
    return manifest


def _manifest(archive: zipfile.ZipFile) -> Manifest:
    try:
        stated = json.loads(archive.read(MANIFEST))
        if stated["format"] > FORMAT:
            raise PortalError(f"The backup is from the newer release {stated['release']}. Install that one.")
        manifest = Manifest(**stated)
    except (ValueError, TypeError):
        raise zipfile.BadZipFile from None
    schema.refuse_newer({(app, name) for app, name in manifest.migrations}, "The backup")
    return manifest


def _make_room(cursor: Any, migrations: set[schema.Name]) -> None:
    present = _tables(cursor)
    if present:
        cursor.execute(f"LOCK TABLE {', '.join(map(quoted, present))}")
    for table in present:
        if not table.startswith(_NOT_DATA) and _has_rows(cursor, table):
            raise PortalError(
                f"This database already has data (in {table}), and a backup never overwrites any. "
                "Name an empty one with DATABASE_URL, or a new folder with MARKETPORTAL_HOME."
            )
    if schema.applied() != migrations:
        ours = present.keys() & {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
        cursor.execute(f"DROP TABLE IF EXISTS {', '.join(map(quoted, [*ours, 'django_migrations']))} CASCADE")
        schema.build(migrations)
    cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")  # a table with checks still to come can't be emptied
    if filled := [table for table in _tables(cursor) if _has_rows(cursor, table)]:
        cursor.execute(f"TRUNCATE {', '.join(map(quoted, filled))} RESTART IDENTITY CASCADE")
    cursor.execute("SET CONSTRAINTS ALL DEFERRED")


def _fill(cursor: Any, archive: zipfile.ZipFile, manifest: Manifest, progress: Progress) -> None:
    """Our triggers would refuse a published run's results, and write history twice. Constraints stay on."""
    for table, stated in manifest.tables.items():
        cursor.execute(f"ALTER TABLE {quoted(table)} DISABLE TRIGGER USER")
        with archive.open(f"tables/{table}.tsv") as member:
            cursor.copy_expert(f"{_copy(table, stated['columns'])} FROM STDIN", member, size=1 << 20)
        if cursor.rowcount != stated["rows"]:
            raise zipfile.BadZipFile
        if cursor.rowcount >= 100_000:
            progress(f"{table}: {cursor.rowcount:,} rows")
    cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    for table in manifest.tables:
        cursor.execute(f"ALTER TABLE {quoted(table)} ENABLE TRIGGER USER; ANALYZE {quoted(table)}")
    for sequence, value in manifest.sequences.items():
        cursor.execute("SELECT setval(%s, %s)", [quoted(sequence), value])
