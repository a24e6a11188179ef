"""Preparing the database."""

import subprocess
import sys

import pytest
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from apps.core.rules.errors import PortalError
from marketportal import schema

CATALOGUE = """
    SELECT concat_ws(' ', table_name, ordinal_position, column_name, udt_name, is_nullable, column_default,
        character_maximum_length, numeric_scale, collation_name, is_identity, generation_expression)
    FROM information_schema.columns WHERE table_schema = 'trial'
    UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = 'trial'::regnamespace
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'trial'
    UNION ALL SELECT pg_get_triggerdef(t.oid) || prosrc FROM pg_trigger t JOIN pg_proc p ON p.oid = tgfoid
    WHERE NOT tgisinternal AND pronamespace = 'trial'::regnamespace
"""


def built(*, shortened):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("CREATE SCHEMA trial; SET LOCAL search_path = trial")
        executor = MigrationExecutor(connection)
        targets = [*executor.loader.graph.leaf_nodes("metering"), *executor.loader.graph.leaf_nodes("runs")]
        plan = executor.migration_plan(targets)
        if shortened:
            schema.shorten(plan)
            assert len(executor.loader.get_migration("metering", "0001_initial").operations) == 1
        executor.migrate(targets, plan)
        cursor.execute(CATALOGUE)
        found = sorted(row for (row,) in cursor.fetchall())
        transaction.set_rollback(True)
    return found


def test_the_short_way_builds_what_django_builds(db):
    usual = built(shortened=False)
    assert all(any(word in row for row in usual) for word in ("EXCLUDE", "CREATE TRIGGER", "FOREIGN KEY"))
    assert built(shortened=True) == usual


def test_the_file_names_are_the_migrations():
    assert schema.shipped() == set(MigrationLoader(None).disk_migrations)


def test_a_database_from_a_newer_release_is_refused(db):
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO django_migrations (app, name, applied) VALUES ('runs', '0999_x', now())")
    with pytest.raises(PortalError, match=r"newer release .*runs\.0999_x"):
        schema.prepare()


def test_a_command_starts_without_the_libraries_that_few_commands_need():
    script = "import sys, django; django.setup(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    heavy = {"openpyxl", "scipy.sparse", "scipy.spatial", "scipy.optimize", "scipy.linalg", "pypowsybl"}
    assert "pandas" in loaded.stdout.split()
    assert heavy & set(loaded.stdout.split()) == set()
