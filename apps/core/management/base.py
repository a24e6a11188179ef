from argparse import SUPPRESS, ArgumentTypeError
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from apps.core.rules.calendar import LUXEMBOURG, YEARS


class PortalCommand(BaseCommand):
    """Results go to standard output, progress to standard error."""

    requires_system_checks: Any = []

    def add_base_argument(self, parser: CommandParser, *args: Any, **kwargs: Any) -> None:
        """Django's own options work, but stay out of the help."""
        kwargs["help"] = SUPPRESS
        parser.add_argument(*args, **kwargs)

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()

    def progress(self, text: str) -> None:
        self.stderr.write(text, style_func=str)


def moment(text: str) -> datetime:
    """An ISO time, in Luxembourg if it has no offset."""
    try:
        parsed = datetime.fromisoformat(text)
    except ValueError:
        parsed = None
    if parsed is None or parsed.year not in YEARS:
        raise ArgumentTypeError(f"'{text}' is not a time. Write it like 2020-11-09T06:00.")
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=LUXEMBOURG)


def folder(text: str) -> Path:
    """A folder to write in, which need not exist yet."""
    if Path(text).is_file():
        raise ArgumentTypeError(f"{text} is a file. Name a folder.")
    return Path(text)
