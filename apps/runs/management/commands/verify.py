from argparse import ArgumentParser
from typing import Any

from apps.core.management.base import PortalCommand
from apps.core.rules.errors import PortalError
from apps.core.rules.words import count
from apps.runs.models import Run, State
from apps.runs.services import running


class Command(PortalCommand):
    help = "Calculates a run again, or every run, from the versions that it read."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("run", nargs="?", type=int, metavar="RUN", help="a run's number")

    def handle(self, *args: Any, run: int | None, **options: Any) -> None:
        runs = Run.objects.filter(state__in=[State.REVIEW, State.PUBLISHED]).order_by("id")
        if run is not None and not (runs := runs.filter(id=run)):
            raise PortalError(f"There is no calculated run {run}.")
        differing = 0
        for each in runs:
            differences = running.verify(each)
            differing += bool(differences)
            self.say("\n  ".join([f"{each}: {'differs' if differences else 'the same'}", *differences]))
        if differing:
            raise PortalError(f"{count(differing, 'run')} gave other results.")
        self.say(f"{count(len(runs), 'run')} verified.")
