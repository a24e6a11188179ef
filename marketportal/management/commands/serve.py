import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from apps.core.management.base import PortalCommand
from apps.core.models import User
from marketportal import home, supervisor
from marketportal.postgres import EmbeddedPostgres


class Command(PortalCommand):
    help = "Runs the web server, the workers and the scheduler on 127.0.0.1."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes any free port")

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        with supervisor.listen(port) as listener:
            if "MARKETPORTAL_URL" not in os.environ and not settings.SECURE_SSL_REDIRECT:
                address = f"http://{supervisor.HOST}:{listener.getsockname()[1]}"
                settings.PORTAL_URL = os.environ["MARKETPORTAL_URL"] = address
            if os.geteuid() == 0:
                self.progress("The portal is running as root. In production, give it an account of its own.")
            self.prepare()
            database = None if os.environ.get("DATABASE_URL") else EmbeddedPostgres(home.location())
            supervisor.serve(listener, home.folder(), self.announce, database)

    def prepare(self) -> None:
        if not User.objects.exists():
            self.say("Nobody can sign in yet. Add a user with `marketportal user NAME --party ID`.")

    def announce(self, address: str) -> None:
        self.say(f"The portal is at {address}\nCtrl-C stops it.")
