from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from apps.accounts.models import Policy
from apps.accounts.services import totp
from apps.core.management.base import PortalCommand
from apps.core.models import OPERATOR


class Command(PortalCommand):
    help = "Says or sets who needs a second factor, or removes one that a user has lost."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--require", choices=Policy.Required.values, help="who needs one from now on")
        parser.add_argument("--remove", metavar="USER", help="also ends that user's lockout")
        parser.add_argument("--reason", default="", help="for the audit trail")

    def handle(
        self, *args: Any, require: str | None, remove: str | None, reason: str, **options: Any
    ) -> None:
        if remove:
            totp.recover(remove, remove_totp=True, by=OPERATOR, at=timezone.now(), reason=reason)
            self.say(f"The second factor of {remove} is removed.")
        if require:
            totp.set_policy(require, by=OPERATOR, at=timezone.now(), reason=reason)
        self.say(f"A second factor is required of: {totp.policy()}")
