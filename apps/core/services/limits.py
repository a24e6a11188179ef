"""Rate limits, counted in PostgreSQL so that all web servers share them."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.utils.crypto import salted_hmac

from apps.core.models import RateCount
from apps.core.rules.errors import TooOften

_COUNT = f"""
    INSERT INTO {RateCount._meta.db_table} AS old (key, count, ends_at) VALUES (%(key)s, 1, %(end)s)
    ON CONFLICT (key) DO UPDATE SET
        count = CASE WHEN old.ends_at <= %(at)s THEN 1 ELSE old.count + 1 END,
        ends_at = CASE WHEN old.ends_at <= %(at)s THEN %(end)s ELSE old.ends_at END
    RETURNING count, ends_at
"""


@dataclass(frozen=True)
class Limit:
    """At most so many in a window that opens with the first. MARKETPORTAL_LIMITS overrides `most`."""

    name: str
    most: int
    minutes: int

    def spend(self, who: str, *, at: datetime) -> None:
        """Counts one, or raises TooOften. Call it outside the work's transaction, which may be undone."""
        key = salted_hmac("limits", f"{self.name} {who}", algorithm="sha256").hexdigest()
        with connection.cursor() as cursor:
            cursor.execute(_COUNT, {"key": key, "at": at, "end": at + timedelta(minutes=self.minutes)})
            count, ends_at = cursor.fetchone()
        if count > settings.RATE_LIMITS.get(self.name, self.most):
            raise TooOften(math.ceil((ends_at - at).total_seconds()))


SIGN_IN = Limit("sign_in", 200, minutes=5)  # per address, which a whole office may share
PASSWORD_RESET = Limit("password_reset", 30, minutes=60)  # per address
RESET_EMAILS = Limit("reset_emails", 5, minutes=60)  # per mailbox
CONFIRMATIONS = Limit("confirmations", 10, minutes=15)  # of a signed-in user's password, per user
INVITATIONS = Limit("invitations", 200, minutes=60)  # per party
PUBLIC_FORMS = Limit("public_forms", 60, minutes=60)  # per address
UPLOADS = Limit("uploads", 20_000, minutes=10)  # requests per party


def forget_closed_windows(at: datetime) -> None:
    RateCount.objects.filter(ends_at__lte=at).delete()
