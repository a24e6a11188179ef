import os
import sys
import webbrowser

from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from apps.core.services import demo
from marketportal import home
from marketportal.management.commands import serve

TOUR = {
    "clearing": "Gas: the months to clear, runs and disputes",
    "gres": "Gas: a supplier's statements, forms and customers",
    "nord": "Gas: a network's queue of switches and orders",
    "coord": "Electricity: nominations, settlement and contracts",
    "volta": "Electricity: one party's schedules and invoices",
    "reserve": "Strategic reserve: tenders and activations",
    "fskar": "Settlement between TSOs",
    "upland": "A TSO's statements and flow-based capacity",
}


class Command(serve.Command):
    help = "Makes an invented market, runs its jobs and serves it."

    def prepare(self) -> None:
        autodiscover_modules("demo")
        demo.build(at=timezone.now(), progress=self.progress)

    def announce(self, address: str) -> None:
        self.say("\nEvery party, customer and figure in this demo is invented.\n")
        self.say(f"  {'User':<11}{'Password':<17}What it shows")
        names = [member.user.username for member in demo.accounts()]
        for name, sight in TOUR.items():
            if name in names:
                self.say(f"  {name:<11}{demo.password():<17}{sight}")
        self.say(f"\nThe sign-in page offers all {len(names)} accounts, each with one click.")
        self.say(f"Other commands reach the demo with MARKETPORTAL_HOME={home.location()}\n")
        super().announce(address)
        if sys.stdout.isatty() and (sys.platform == "darwin" or os.environ.get("DISPLAY")):
            webbrowser.open(address)
