from argparse import ArgumentParser
from datetime import datetime
from typing import Any

from django.utils import timezone

from apps.core.management.base import PortalCommand, moment
from apps.core.services import background


class Command(PortalCommand):
    help = "Does what has fallen due, as the scheduler does each minute."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--at", type=moment, metavar="TIME", help="ISO; Luxembourg time without an offset"
        )

    def handle(self, *args: Any, at: datetime | None, **options: Any) -> None:
        self.say("\n".join(background.tick(at or timezone.now())) or "Nothing was due.")
