"""Email: queued with the change that causes it, sent after commit, tried again, and never sent twice."""

import logging
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F

from apps.core.models import Email
from apps.core.services import background

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 12  # with waits that double from a minute, they span about 34 hours
State = Email.State


def link(path: str) -> str:
    """From the settings and never from a request, whose Host header is the sender's to choose."""
    return settings.PORTAL_URL.rstrip("/") + path


def queue(emails: Iterable[tuple[str, str, str]]) -> None:
    """Takes the address, subject and body of each."""
    rows = [Email(to=to, subject=" ".join(subject.split())[:200], body=body) for to, subject, body in emails]
    if rows:
        Email.objects.bulk_create(rows)
        background.enqueue("core.send_emails")


def send_waiting(at: datetime) -> int:
    """Sends those whose turn has come, and says how many went."""
    sent = 0
    for email in Email.objects.filter(state=State.WAITING).order_by("attempts", "id").iterator():
        if email.tried_at and at < email.tried_at + timedelta(minutes=2 ** (email.attempts - 1)):
            continue
        row = Email.objects.filter(id=email.id)
        # Of two senders, only one finds the row as it read it.
        unclaimed = row.filter(state=State.WAITING, attempts=email.attempts)
        if not unclaimed.update(state=State.SENDING, attempts=F("attempts") + 1, tried_at=at):
            continue
        try:
            EmailMessage(email.subject, email.body, to=[email.to]).send()
        except (OSError, ValueError) as error:  # smtplib's errors are OSErrors
            # Only the kind of error: its text may quote the address.
            cause = type(error).__name__
            logger.warning("Email %s was not sent: %s", email.id, cause)
            if email.attempts + 1 < MOST_ATTEMPTS:
                row.update(state=State.WAITING, error=cause)
            else:
                row.update(state=State.FAILED, error=cause, body="")
            if isinstance(error, ConnectionError | TimeoutError):
                break  # the others would each wait for the same server
        else:
            row.update(state=State.SENT, error="", body="")
            sent += 1
    return sent
