from argparse import ArgumentParser, ArgumentTypeError
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.core.management.base import PortalCommand
from apps.core.models import OPERATOR
from apps.core.rules.errors import PortalError
from apps.core.rules.words import count
from apps.core.services import background
from apps.exchange.rules import spelling
from apps.exchange.rules.uploads import Upload, is_litter
from apps.exchange.services import intake, kinds


class Command(PortalCommand):
    help = "Loads files, folders and zip archives as the operator."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "paths", nargs="+", type=Path, metavar="PATH", help="a file, a folder or a zip archive"
        )
        parser.add_argument("--check", action="store_true", help="give the verdicts and store nothing")
        parser.add_argument(
            "--as", dest="kind", metavar="KIND", help="the kind of every file, whatever its name"
        )
        parser.add_argument(
            "--day",
            "--date",
            type=_day,
            help="the day of files that hold no date, such as RTE's PTDF.csv, like 2016-08-06",
        )

    def handle(self, *args: Any, paths: list[Path], check: bool, kind: str | None, **options: Any) -> None:
        stated = kinds.named(kind) if kind else None
        uploads = [Upload.from_path(file) for path in paths for file in _files(path)]
        self.progress(f"Reading {count(len(uploads), 'file')}...")
        tally: Counter[str] = Counter()
        # A check loads for real and then undoes it, so that each file meets those before it.
        with transaction.atomic() if check else nullcontext():
            for verdict in intake.receive(
                uploads, by=OPERATOR, at=timezone.now(), kind=stated, as_history=True, day=options["day"]
            ):
                passed = check and verdict.outcome == intake.Outcome.TAKEN
                outcome = "refused" if verdict.failed else "passed" if passed else verdict.outcome
                tally[outcome] += 1
                self._report(verdict, outcome)
            if check:
                transaction.set_rollback(True)
        if not check:
            for line in background.follow(timezone.now()):
                self.progress(line)
        total = ", ".join(f"{number} {outcome}" for outcome, number in tally.items())
        total += ". Nothing was stored." if check else "."
        if tally["refused"]:
            raise PortalError(total)
        self.say(total)

    def _report(self, verdict: intake.Verdict, outcome: str) -> None:
        if verdict.outcome == intake.Outcome.TAKEN:
            self.say(f"{verdict.name}: {outcome} ({verdict.message.summary})")
            for note in verdict.message.notes:
                self.say(f"  note: {note}")
        else:
            self.say(f"{verdict.name}: {outcome}")
        for error in verdict.message.errors:
            self.progress(f"  {error}")


def _day(text: str) -> date:
    try:
        return spelling.read_date(text, spelling.Style())
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def _files(path: Path) -> Iterator[Path]:
    if path.is_file():
        yield path
    elif not path.is_dir():
        raise PortalError(f"{path}: there is no such file or folder.")
    elif found := [
        each for each in path.rglob("*") if each.is_file() and not is_litter(str(each.relative_to(path)))
    ]:
        yield from sorted(found)
    else:
        raise PortalError(f"{path}: the folder holds no files.")
