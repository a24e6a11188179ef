"""The `marketportal` command: Django's, with the database made ready and errors put plainly."""

import os
import signal
import sys
from contextlib import ExitStack
from importlib import import_module
from importlib.metadata import version

import django
import psycopg2
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class
from django.db import InterfaceError, OperationalError, connections

from apps.core.rules.errors import PortalError
from marketportal import home
from marketportal.postgres import EmbeddedPostgres, StartError

WITHOUT_DATABASE = {"help", "check", "collectstatic", "diffsettings", "spectacular", "translations"}
WITHOUT_MIGRATING = {
    "migrate",
    "makemigrations",
    "showmigrations",
    "sqlmigrate",
    "dbshell",
    "backup",
    "restore",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "marketportal.settings")
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        _run(sys.argv[1:])
    except (PortalError, StartError, ImproperlyConfigured) as error:
        sys.exit(str(error))
    except (OperationalError, InterfaceError, psycopg2.OperationalError) as error:
        sys.exit(f"The database does not answer: {str(error).strip()}")
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except KeyboardInterrupt:
        sys.exit(130)


def _run(arguments: list[str]) -> None:
    command = arguments[0] if arguments else "--help"
    if command == "--version":
        print(version("marketportal"))
        return
    if command == "demo":
        # Invented data never shares a folder with real data.
        os.environ |= {"MARKETPORTAL_HOME": str(home.folder("demo")), "MARKETPORTAL_DEMO": "1"}
    django.setup()
    if command in ("--help", "-h"):
        print(_overview())
        return
    with ExitStack() as stack:
        if command in get_commands().keys() - WITHOUT_DATABASE:
            _check_arguments(command, arguments[1:])
            if not os.environ.get("DATABASE_URL"):
                stack.enter_context(EmbeddedPostgres(home.location()).running())
            stack.callback(connections.close_all)
            if command not in WITHOUT_MIGRATING:
                import_module("marketportal.schema").prepare()
        execute_from_command_line(["marketportal", *arguments])


def _check_arguments(name: str, arguments: list[str]) -> None:
    """Exits on --help or a mistake, so that neither waits for the database."""
    parser = load_command_class(get_commands()[name], name).create_parser("marketportal", name)
    parser.called_from_command_line = True
    parser.parse_args(arguments)


def _overview() -> str:
    ours = {name: app for name, app in get_commands().items() if app.startswith(("apps.", "marketportal"))}
    lines = [f"  {name:<14}{load_command_class(app, name).help}" for name, app in sorted(ours.items())]
    return "\n".join(
        [
            "usage: marketportal COMMAND [--help]\n",
            *lines,
            f"\nData is kept in {home.location()} (MARKETPORTAL_HOME).",
            "`marketportal help` also lists Django's own commands.",
        ]
    )
