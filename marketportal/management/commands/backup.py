from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from apps.core.management.base import PortalCommand
from apps.core.rules.words import count
from marketportal import backups, schema


class Command(PortalCommand):
    help = "Writes everything, archived files included, to one file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        target = parser.add_mutually_exclusive_group(required=True)
        target.add_argument("file", nargs="?", type=Path, metavar="FILE", help="such as portal.zip")
        target.add_argument("--out", type=Path, metavar="FILE", help="the same")

    def handle(self, *args: Any, file: Path | None, out: Path, **options: Any) -> None:
        if not schema.applied():  # an older database is left as it is: this may be the way back
            schema.prepare()
        target = file or out
        manifest = backups.write(target, at=timezone.now(), progress=self.progress)
        self.say(f"Wrote {count(manifest.rows, 'row')} to {target}. It holds secrets: keep it private.")
