from datetime import UTC, date, datetime

from django.contrib.auth.tokens import default_token_generator
from django.utils.http import urlsafe_base64_encode

from apps.accounts.services import invitations
from apps.core.models import OPERATOR, Level, Notice
from apps.core.services import notices, parties
from apps.exchange.services import delegation
from tests.routes import EVERY_ROLE, PUBLIC, Route

OWNER, SIDES, NOBODY = ["GRD1"], ["GRD1", "ALPHA"], []
RIGHTS = {"level": 1, "email": "new@grd1.example", "label": "Meters"}
API_RIGHTS = RIGHTS | {"level": "viewer"}


def build(sample_market, make_user):
    now, party, made = datetime.now(UTC), parties.find("GRD1"), {}
    for level in (Level.VIEWER, Level.EDITOR):
        made["user"] = make_user(party, level)
        made["invitation"], made["link"] = invitations.invite(
            party, f"{level.label}@invited.example", level=level, is_admin=False, by=OPERATOR, at=now
        )
        parties.create_token(party, at=now, label="A private label")
        notices.notify(["GRD1"], "A private notice", "", at=now)
        made["delegation"] = delegation.grant(
            party, parties.find("ALPHA"), ["gas_readings"], date(2020, 1, 1), None, by=OPERATOR, at=now
        )
    notice = Notice.objects.filter(subject="A private notice").first()
    return made | {"member": made["user"].memberships.get(), "token": party.tokens.first(), "notice": notice}


def of(name):
    return lambda made: [getattr(made, name).id]


def reset_link(made):
    return [urlsafe_base64_encode(str(made.user.pk).encode()), default_token_generator.make_token(made.user)]


def form(who, values=None, **options):
    return [Route(who, **options), Route(who, post=values or {}, **options)]


USERS = Route(EVERY_ROLE, private={"grd1-editor": OWNER})
INVITATIONS = Route(EVERY_ROLE, private={"@invited.example": OWNER})
TOKENS = Route(EVERY_ROLE, private={"A private label": OWNER})
DELEGATIONS = Route(EVERY_ROLE, private={"gas_readings": SIDES})
NOTICES = Route(EVERY_ROLE, private={"A private notice": OWNER})
AUDIT = Route(EVERY_ROLE, private={"@invited.example": OWNER, "gas_readings": SIDES})
FOR_GRD1 = {"party": "GRD1"}
DELEGATE = {"provider": "BETA", "kinds": ["gas_points"], "first_day": "2020-01-01"}

ROUTES = {
    "sign-in": Route(PUBLIC),
    "sign-in-code": Route(PUBLIC),
    "sign-in-enrol": Route(PUBLIC),
    "password-forgotten": Route(PUBLIC),
    "password-new": Route(PUBLIC, args=reset_link),
    "join": Route(PUBLIC, args=lambda made: [made.link.split("/")[-2]]),
    "account": Route(EVERY_ROLE),
    "password-change": Route(EVERY_ROLE),
    "totp-enrol": Route(EVERY_ROLE),
    "totp-codes": Route(EVERY_ROLE),
    "totp-remove": Route(EVERY_ROLE),
    "members": USERS,
    "member": form(OWNER, RIGHTS, args=of("member")),
    "member-remove": Route(OWNER, args=of("member"), post={}),
    "invitations": INVITATIONS,
    "invite": Route(EVERY_ROLE, post=RIGHTS),
    "invitation-withdraw": Route(OWNER, args=of("invitation"), post={}),
    "tokens": TOKENS,
    "token-new": Route(EVERY_ROLE, post=RIGHTS),
    "token-revoke": Route(OWNER, args=of("token"), post={}),
    "delegations": DELEGATIONS,
    "delegate": Route(EVERY_ROLE),
    "delegation-end": Route(SIDES, args=of("delegation"), post={}),
    "audit": AUDIT,
    "security": form(NOBODY, {"totp": "staff"}),
    "recover": Route(NOBODY, post={"username": "grd1-editor"}),
    "notices": NOTICES,
    "notice": Route(OWNER, args=of("notice")),
    "notices-read": Route(EVERY_ROLE, post={}, viewers_write=True),
    "api-me": Route(EVERY_ROLE),
    "api-agenda": Route(EVERY_ROLE),
    "api-members": USERS,
    "api-member": Route(OWNER, args=of("member"), method="patch", post={"level": "viewer"}),
    "api-member-remove": Route(OWNER, args=of("member"), post={}),
    "api-invitations": [INVITATIONS, Route(OWNER, post=API_RIGHTS | FOR_GRD1)],
    "api-invitation-withdraw": Route(OWNER, args=of("invitation"), post={}),
    "api-tokens": [TOKENS, Route(OWNER, post=API_RIGHTS | FOR_GRD1)],
    "api-token-revoke": Route(OWNER, args=of("token"), post={}),
    "api-delegations": [DELEGATIONS, Route(OWNER, post=DELEGATE | FOR_GRD1)],
    "api-delegation-end": Route(SIDES, args=of("delegation"), post={}),
    "api-notices": NOTICES,
    "api-notices-read": Route(EVERY_ROLE, post={}, viewers_write=True),
    "api-audit": AUDIT,
    "api-security": [Route(NOBODY), Route(NOBODY, method="put", post={"totp": "staff"})],
    "api-recover": Route(NOBODY, post={"username": "grd1-editor"}),
}
