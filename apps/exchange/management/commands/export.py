from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.core.management.base import PortalCommand
from apps.core.models import OPERATOR
from apps.core.rules import sheets
from apps.core.rules.errors import PortalError
from apps.exchange.services import tables


class Command(PortalCommand):
    help = "Writes a table in the layout that `load` reads."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", metavar="KIND", help=", ".join(kind.name for kind in tables.everything()))
        parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=".csv or .xlsx")

    def handle(self, *args: Any, kind: str, out: Path, **options: Any) -> None:
        table = tables.named(kind)
        write = sheets.WRITERS.get(out.suffix.lower().lstrip("."))
        if write is None:
            raise PortalError(f"{out}: the name must end in .csv or .xlsx.")
        if out.is_dir():
            raise PortalError(f"{out} is a folder. Name the file to write.")
        out.parent.mkdir(parents=True, exist_ok=True)
        draft = out.with_name(f".{out.name}.part")  # a failed export leaves an earlier one as it was
        try:
            with draft.open("wb") as file:
                write(file, table.header, table.export(OPERATOR))
            draft.replace(out)
        finally:
            draft.unlink(missing_ok=True)
        self.say(f"Wrote {out}.")
