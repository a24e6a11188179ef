import secrets
from argparse import ArgumentParser
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.core.management.base import PortalCommand
from apps.core.models import OPERATOR, Level, User
from apps.core.rules.errors import PortalError
from apps.core.services import audit, parties


class Command(PortalCommand):
    help = "Adds a user to a party, and prints a new user's password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the name to sign in with")
        parser.add_argument("--party", metavar="ID", help="as in the parties table")
        parser.add_argument("--level", choices=Level.labels, help="default for a new member: approver")
        parser.add_argument("--admin", action="store_true", help="manages the party's users and tokens")
        parser.add_argument("--email", default="", help="for notices, and to reset the password")
        parser.add_argument("--operator", action="store_true", help="may see and load everything")
        parser.add_argument(
            "--new-password", action="store_true", help="replaces an existing user's password"
        )

    @transaction.atomic
    def handle(self, *args: Any, name: str, party: str | None, level: str | None, **options: Any) -> None:
        is_new = not User.objects.filter(username=name).exists()
        if is_new and not party and not options["operator"]:
            raise PortalError("A new user needs --party ID or --operator.")
        if not party and (level or options["admin"]):
            raise PortalError("Rights are given per party. Say which, with --party ID.")
        if not (party or options["operator"] or options["email"] or options["new_password"]):
            raise PortalError(f"{name} already exists. Say what to change, such as --new-password.")
        password = secrets.token_urlsafe(12) if is_new or options["new_password"] else None
        owner = parties.find(party) if party else None
        user = parties.save_user(
            name,
            password=password,
            party=owner,
            level=Level[level.upper()] if level else None,
            email=options["email"],
            operator=options["operator"],
            admin=options["admin"],
        )
        record = partial(audit.record, by=OPERATOR, at=timezone.now())
        if options["operator"]:
            record("Made a user an operator", name)
        for member in user.memberships.filter(party=owner):
            subject = f"{name} of {owner}, as {parties.rights(member.level, member.is_admin)}"
            record("Added a user" if is_new else "Changed a user's rights", subject, parties=[owner])
        if not is_new:
            own = user.memberships.values_list("party", flat=True)
            if password:
                record("Reset a password", name, parties=own)
            if options["email"]:
                record("Changed an email address", name, parties=own)
        self.say(f"{name} signs in with this password:\n{password}" if password else f"{name} is saved.")
