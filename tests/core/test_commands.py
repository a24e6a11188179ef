import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError
from django.http import HttpRequest

from apps.core.management.base import moment
from apps.core.models import Level, Token
from apps.core.rules.errors import PortalError
from apps.core.services import parties

pytestmark = pytest.mark.usefixtures("sample_market")


def test_a_token_is_the_last_line_is_kept_hashed_and_can_be_revoked(command):
    token = command("token", "--party", "alpha", "--level", "viewer").splitlines()[-1]
    actor = parties.actor_for_token(token)
    assert (actor.party_id, actor.level) == ("ALPHA", Level.VIEWER)
    assert token not in str(Token.objects.values().get())

    with pytest.raises(PortalError, match="BETA has no valid token"):
        command("token", "--party", "BETA", "--revoke", token)
    command("token", "--party", "ALPHA", "--revoke", token[:8])
    assert parties.actor_for_token(token) is None


def test_an_unknown_party_is_answered_with_the_known_ones(command):
    with pytest.raises(PortalError, match=r"no party 'GAMMA'\. The parties are ALPHA, BETA"):
        command("token", "--party", "GAMMA")


def test_a_user_keeps_the_password_on_joining_a_second_party(command):
    password = command("user", "anne", "--party", "ALPHA").splitlines()[-1]
    command("user", "anne", "--party", "GRD1", "--level", "viewer")
    user = authenticate(HttpRequest(), username="anne", password=password)
    assert list(user.memberships.values_list("party", "level")) == [("ALPHA", 3), ("GRD1", 1)]


def test_a_new_password_leaves_a_members_level_alone(command):
    old = command("user", "anne", "--party", "ALPHA", "--level", "viewer").splitlines()[-1]
    new = command("user", "anne", "--party", "ALPHA", "--new-password").splitlines()[-1]
    assert authenticate(HttpRequest(), username="anne", password=old) is None
    assert authenticate(HttpRequest(), username="anne", password=new).memberships.get().level == Level.VIEWER


def test_an_option_that_would_change_nothing_is_refused(command):
    command("user", "anne", "--party", "ALPHA")
    for options, words in [(["--level", "viewer"], "per party"), (["--admin"], "per party"), ([], "exists")]:
        with pytest.raises(PortalError, match=words):
            command("user", "anne", *options)


@pytest.mark.parametrize(
    ("arguments", "words"), [(["anne"], "needs --party"), (["a b", "--operator"], "valid username")]
)
def test_a_user_that_cannot_be_added(command, arguments, words):
    with pytest.raises(PortalError, match=words):
        command("user", *arguments)


def test_a_time_without_an_offset_is_luxembourgs(command):
    assert moment("2020-07-01T06:00") == moment("2020-07-01T04:00Z")
    with pytest.raises(CommandError, match="'yesterday' is not a time"):
        command("tick", "--at", "yesterday")
