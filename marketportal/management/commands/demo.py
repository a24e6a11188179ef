import os
import sys
import webbrowser

from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from apps.core.services import demo
from marketportal import home
from marketportal.management.commands import serve


class Command(serve.Command):
    help = "Makes an invented market, runs its jobs and serves it."

    def prepare(self) -> None:
        autodiscover_modules("demo")
        demo.build(at=timezone.now(), progress=self.progress)

    def announce(self, address: str) -> None:
        self.say("\nEvery party, customer and figure in this demo is invented.\n")
        self.say(f"  {'User':<12}{'Password':<18}Acts for")
        for member in demo.members():
            self.say(f"  {member.user.username:<12}{demo.password():<18}{member.party.name}")
        self.say(f"\nOther commands reach the demo with MARKETPORTAL_HOME={home.location()}\n")
        super().announce(address)
        if sys.stdout.isatty() and (sys.platform == "darwin" or os.environ.get("DISPLAY")):
            webbrowser.open(address)
