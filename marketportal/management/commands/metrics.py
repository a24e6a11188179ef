from typing import Any

from django.utils import timezone

from apps.core.management.base import PortalCommand
from marketportal import metrics


class Command(PortalCommand):
    help = "Prints the depth of each queue and the missed deadlines, as /metrics does."

    def handle(self, *args: Any, **options: Any) -> None:
        self.say(metrics.report(timezone.now()))
