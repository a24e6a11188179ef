from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from apps.core.management.base import PortalCommand
from apps.core.models import Level
from apps.core.services import parties


class Command(PortalCommand):
    help = "Prints a new API token for a party, or revokes one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--party", required=True, metavar="ID")
        parser.add_argument("--label", default="", help="what the token is for")
        parser.add_argument("--level", choices=Level.labels, default="approver", help="default: approver")
        parser.add_argument("--admin", action="store_true", help="may manage the party's users and tokens")
        parser.add_argument("--revoke", metavar="TOKEN", help="a token, or its first 8 characters")

    def handle(
        self, *args: Any, party: str, label: str, level: str, revoke: str | None, **options: Any
    ) -> None:
        owner = parties.find(party)
        if revoke:
            parties.revoke_token(owner, revoke, at=timezone.now())
            self.say("The token is revoked.")
        else:
            self.progress(f"A token for {owner}. It can't be shown again.")
            rights = {"level": Level[level.upper()], "is_admin": options["admin"]}
            self.say(parties.create_token(owner, at=timezone.now(), label=label, **rights))
