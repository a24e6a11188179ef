"""Brings the database up to date, and finds out cheaply when it already is."""

import pkgutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core.management import call_command
from django.db import connection, migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.operations.base import Operation
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState
from pgtrigger.migrations import AddTrigger

from apps.core.rules.errors import PortalError
from apps.core.services import background

Name = tuple[str, str]  # of an app, and of one of its migrations

_ADDITIONS = (migrations.AddField, migrations.AddIndex, migrations.AddConstraint, AddTrigger)


def shipped() -> set[Name]:
    """Read from the file names, since importing every migration would slow every command."""
    return {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([str(Path(app.path, "migrations"))])
        if module.name[0] not in "_~"
    }


def applied() -> set[Name]:
    recorder = MigrationRecorder(connection)
    return set(recorder.migration_qs.values_list("app", "name")) if recorder.has_table() else set()


def refuse_newer(names: set[Name], what: str) -> None:
    """Old code on a newer schema could store what the newer release can't read."""
    ours = {app.label for app in apps.get_app_configs() if app.name.startswith("apps.")}
    if unknown := sorted(name for name in names - shipped() if name[0] in ours):
        raise PortalError(
            f"{what} is from a newer release of marketportal (it has migration {'.'.join(unknown[0])}). "
            "Install that release."
        )


@contextmanager
def locked() -> Iterator[None]:
    with background.exclusively("migrate", wait=True):
        yield


def prepare() -> None:
    """Prepares an empty or older database. Of two commands that start together, one waits."""
    with locked():
        done = applied()
        refuse_newer(done, "The database")
        if shipped() - done:
            print("Preparing the database...", file=sys.stderr)
            call_command("migrate", verbosity=0, skip_checks=True)


def build(names: set[Name]) -> None:
    """Makes the tables of an empty database as they were after those migrations."""
    executor = MigrationExecutor(connection)
    nodes = executor.loader.graph.node_map
    targets = sorted(
        name for name in names & nodes.keys() if not any(each.key in names for each in nodes[name].children)
    )
    plan = executor.migration_plan(targets)
    shorten(plan)
    executor.migrate(targets, plan)


class CreateAtOnce(Operation):
    """New tables with all their fields, constraints and triggers, from one rendering of their models.

    After each operation, Django builds the class of every related model again. Here nearly all models are
    related, through `Revision` and `Party`, so that takes time with the square of their number.
    """

    reversible = False

    def __init__(self, operations: Sequence[Operation], models: Sequence[str]) -> None:
        self.operations, self.models = operations, models

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        rendered = vars(state).pop("apps", None)
        for operation in self.operations:
            operation.state_forwards(app_label, state)
        if rendered is not None:
            rendered.render_multiple([state.models[app_label, name] for name in self.models])
            vars(state)["apps"] = rendered

    def database_forwards(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: ProjectState,
        to_state: ProjectState,
    ) -> None:
        for operation in self.operations:
            if isinstance(operation, migrations.CreateModel):  # it finds the additions in `to_state`
                operation.database_forwards(app_label, schema_editor, from_state, to_state)


def shorten(plan: Sequence[tuple[migrations.Migration, bool]], **signal: Any) -> None:
    """Before migrating: each migration that only makes new tables becomes one operation."""
    for migration, backwards in plan:
        operations: list[Any] = list(migration.operations)
        created = [each for each in operations if type(each) is migrations.CreateModel]
        names = [each.name_lower for each in created]
        only_adds = all(
            type(each) in _ADDITIONS and each.model_name_lower in names
            for each in operations
            if type(each) is not migrations.CreateModel
        )
        all_tables = all(
            each.options.get("managed", True) and "proxy" not in each.options for each in created
        )
        if created and only_adds and all_tables and not backwards:
            migration.operations = [CreateAtOnce(operations, names)]
