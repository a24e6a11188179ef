from argparse import ArgumentParser
from typing import Any

from apps.core.management.base import PortalCommand
from apps.core.rules.errors import PortalError
from apps.core.rules.words import count, listed, quoted
from apps.core.services.language import CATALOGUE, app_folders
from marketportal.translating import catalogues


class Command(PortalCommand):
    help = "Updates the French catalogues from the source, or lists what they lack."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("names", nargs="*", metavar="APP", help="by default, every app")
        parser.add_argument("--check", action="store_true", help="change nothing; fail if French is missing")

    def handle(self, *args: Any, names: list[str], check: bool, **options: Any) -> None:
        apps = app_folders()
        if unknown := [name for name in names if name not in apps]:
            raise PortalError(f"There is no app {quoted(unknown[0])}. The apps are {listed(apps, most=50)}.")
        total = 0
        for app in names or apps:
            if not check:
                catalogue = catalogues.update(app)
                left = len(catalogue) - len(catalogue.translated_entries())
                self.say(f"apps/{app}/{CATALOGUE}: {count(len(catalogue), 'text')}, {left} to translate")
                continue
            faults = catalogues.faults(app)
            total += len(faults)
            self.say(f"{app}: {count(len(faults), 'fault') if faults else 'complete'}")
            for line in (*faults, *(f"note: {each}" for each in catalogues.overruled(app))):
                self.say(f"  {line}")
        if total:
            raise PortalError(f"The French has {count(total, 'fault')}.")
