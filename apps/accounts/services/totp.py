"""The second factor: codes from an authenticator app, and recovery codes for when it is lost."""

import hashlib
import re
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, Q
from django.utils.crypto import get_random_string
from django_otp.models import Device
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from apps.accounts.models import Policy
from apps.accounts.services import users
from apps.core.models import MARKETS, Actor, Member, User
from apps.core.rules.errors import PortalError, Unfit
from apps.core.rules.words import quoted
from apps.core.services import audit

RECOVERY_CODES = 10
LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that reads like another
WRONG_CODE = "That code is wrong or was already used. Wait for the next one, and try again."
Required = Policy.Required


def policy() -> str:
    return Policy.objects.values_list("totp", flat=True).first() or Required.NOBODY


@transaction.atomic
def set_policy(required: str, *, by: Actor, at: datetime, reason: str = "") -> None:
    by.require_operator()
    if required != policy():
        Policy.objects.update_or_create(id=1, defaults={"totp": required})
        subject = Required(required).label
        audit.record("Changed who needs a second factor", subject, by=by, at=at, reason=reason, staff=MARKETS)


def _covering(user: User) -> Q:
    """The policies under which this user needs one."""
    of_staff = Exists(Member.objects.filter(user=user, party__roles__overlap=list(MARKETS)))
    return Q(totp=Required.EVERYONE) | (Q(totp=Required.STAFF) & (Q() if user.is_superuser else Q(of_staff)))


def is_required(user: User) -> bool:
    return Policy.objects.filter(_covering(user)).exists()


def is_enrolled(user: User) -> bool:
    return TOTPDevice.objects.filter(user=user, confirmed=True).exists()


def is_needed(user: User) -> bool:
    """Enrolled or required, in one query, as every request asks."""
    devices = TOTPDevice.objects.filter(user=user, confirmed=True).values("id")
    return devices.union(Policy.objects.filter(_covering(user)).values("id"), all=True).exists()


def draft(user: User, key: str) -> TOTPDevice:
    """A device that isn't saved until a code from it has been checked."""
    return TOTPDevice(user=user, key=key, name="authenticator")


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()


def _digest(code: str) -> str:
    """django-otp stores what it is given, in 16 characters."""
    return hashlib.sha256(_plain(code).encode()).hexdigest()[:16]


@transaction.atomic
def enrol(user: User, key: str, code: str, *, at: datetime) -> tuple[TOTPDevice, list[str]]:
    """Returns the device and its recovery codes, which can't be shown again."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if is_enrolled(user):
        raise PortalError("This account already has a second factor.")
    device = draft(user, key)
    device.save()
    if not device.verify_token(_plain(code)):
        raise Unfit("code", WRONG_CODE)
    users.record("Turned on a second factor", user, at=at)
    users.warn(user, f"A second factor was turned on for {user.username}.")
    return device, _new_codes(user)


def _new_codes(user: User) -> list[str]:
    device, _ = StaticDevice.objects.get_or_create(user=user, name="recovery")
    codes = ["-".join(get_random_string(4, LETTERS) for _ in range(3)) for _ in range(RECOVERY_CODES)]
    device.token_set.all().delete()
    StaticToken.objects.bulk_create(StaticToken(device=device, token=_digest(code)) for code in codes)
    return codes


@transaction.atomic
def renew_codes(user: User, *, at: datetime) -> list[str]:
    if not is_enrolled(user):
        raise PortalError("This account has no second factor.")
    users.record("Renewed recovery codes", user, at=at)
    return _new_codes(user)


def codes_left(user: User) -> int:
    return StaticToken.objects.filter(device__user=user).count()


@transaction.atomic
def verify(user: User, code: str, *, at: datetime) -> Device | None:
    """Each code works once. After a wrong one, django-otp makes the device wait, twice as long each time."""
    is_recovery = len(_plain(code)) > 8
    device = (
        (StaticDevice if is_recovery else TOTPDevice).objects.select_for_update().filter(user=user).first()
    )
    if device is None or not device.verify_token(_digest(code) if is_recovery else _plain(code)):
        return None
    if is_recovery:
        users.record("Used a recovery code", user, at=at)
    return device


@transaction.atomic
def remove(user: User, *, by: Actor, at: datetime, reason: str = "") -> None:
    """By its owner or the operator. Where one is required, the next sign-in sets up another."""
    if by.user != user:
        by.require_operator()
    StaticDevice.objects.filter(user=user).delete()
    if not TOTPDevice.objects.filter(user=user).delete()[0]:
        raise PortalError("This account has no second factor.")
    users.record("Removed a second factor", user, by=by, at=at, reason=reason)
    users.warn(user, f"The second factor of {user.username} was removed.")


@transaction.atomic
def recover(username: str, *, remove_totp: bool, by: Actor, at: datetime, reason: str = "") -> None:
    """The operator lets a user back in."""
    by.require_operator()
    user = User.objects.filter(username=username).first()
    if user is None:
        raise Unfit("username", f"There is no user {quoted(username)}.")
    users.unlock(user, by=by, at=at, reason=reason)
    if remove_totp:
        remove(user, by=by, at=at, reason=reason)
