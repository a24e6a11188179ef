"""Colleagues, a service provider and an invitation, added to the market that the other apps invented."""

from collections.abc import Callable
from datetime import datetime, timedelta

from apps.accounts.services import invitations
from apps.core.models import OPERATOR, Actor, Level, Member, Role
from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.core.services import demo, parties
from apps.exchange.services import delegation, intake

PROVIDER = "DATADESK"
PARTIES = f"id,name,roles\n{PROVIDER},Data Desk {demo.LABEL},{Role.SERVICE_PROVIDER}\n"


def _administrator(member: Member) -> Actor:
    return Actor(member.party, member.user, member.level, is_admin=True)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    accounts = demo.members().filter(is_admin=True)
    supplier = accounts.filter(party__roles__contains=[Role.GAS_SUPPLIER]).first()
    network = accounts.filter(party__roles__contains=[Role.GAS_DSO]).first()
    if supplier is None or network is None:
        return
    progress("Adding colleagues and a service provider")
    if errors := intake.submit("parties.csv", PARTIES.encode(), by=OPERATOR, at=at).message.errors:
        raise PortalError("\n".join(errors))
    demo.add_account(PROVIDER)
    demo.add_account(supplier.party_id, name="viewer", level=Level.VIEWER)
    group = accounts.filter(party__roles__contains=[Role.POWER_BRP]).first() or network
    for member in (supplier, group):
        demo.add_account(member.party_id, name="two-parties", level=Level.EDITOR)
    supplier.user.email = f"{supplier.user.username}@demo.invalid"
    supplier.user.save(update_fields=["email"])

    today, provider = calendar.local(at).date(), parties.find(PROVIDER)
    for member, names, last_day in (
        (supplier, ["allocrulessold", "allocrulesbought", "hourlypenalties"], today + timedelta(days=10)),
        (network, ["gas_readings"], None),
    ):
        by, first_day = _administrator(member), today - timedelta(days=90)
        reason = f"Service contract {demo.LABEL}"
        delegation.grant(member.party, provider, names, first_day, last_day, by=by, at=at, reason=reason)
    by = _administrator(supplier)
    parties.create_token(supplier.party, at=at, label="Billing system", level=Level.VIEWER, by=by)
    invitations.invite(
        supplier.party, "colleague@demo.invalid", level=Level.EDITOR, is_admin=False, by=by, at=at
    )
