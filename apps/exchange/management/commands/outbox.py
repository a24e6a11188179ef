from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.core.management.base import PortalCommand, folder
from apps.core.rules.words import count
from apps.exchange.services import outbox


class Command(PortalCommand):
    help = "Writes every message that the portal has sent, in a folder per receiver."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", type=folder, required=True, metavar="DIR", help="the folder to write in")

    def handle(self, *args: Any, out: Path, **options: Any) -> None:
        out.mkdir(parents=True, exist_ok=True)
        written = 0
        for path, data in outbox.files():
            (out / path).parent.mkdir(exist_ok=True)
            (out / path).write_bytes(data)
            written += 1
        self.say(f"Wrote {count(written, 'message')} to {out}.")
