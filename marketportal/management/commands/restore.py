from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.core.management.base import PortalCommand
from apps.core.rules.words import count
from marketportal import backups, schema


class Command(PortalCommand):
    help = "Fills an empty database from a backup of this release or an earlier one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="what `marketportal backup` wrote")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = backups.restore(file, progress=self.progress)
        schema.prepare()
        self.say(f"Restored {count(manifest.rows, 'row')} from the backup of {manifest.made_at[:10]}.")
        if not manifest.secret_key:
            self.say("Set MARKETPORTAL_SECRET_KEY as it was there: the backup doesn't hold it.")
        self.say("`marketportal verify` calculates every run again.")
