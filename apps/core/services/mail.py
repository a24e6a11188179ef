"""Email: queued with the change that causes it, sent after commit, tried again, and never sent twice."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from smtplib import SMTPServerDisconnected

from django.conf import settings
from django.core.mail import EmailMessage, get_connection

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
        # Of two senders, only one finds the row as it read it.
        unclaimed = Email.objects.filter(id=email.id, state=State.WAITING, attempts=email.attempts)
        email.attempts += 1
        if not unclaimed.update(state=State.SENDING, attempts=email.attempts, tried_at=at, body=""):
            continue
        server = get_connection()
        try:
            server.open()
        except OSError as error:  # smtplib's errors are OSErrors
            _note_failure(email, error)
            break  # the others would each wait for the same server
        try:
            EmailMessage(email.subject, email.body, to=[email.to], connection=server).send()
        except (OSError, ValueError) as error:
            _note_failure(email, error, may_have_gone=isinstance(error, SMTPServerDisconnected))
        else:
            Email.objects.filter(id=email.id).update(state=State.SENT, error="")
            sent += 1
        with suppress(OSError):
            server.close()
    return sent


def _note_failure(email: Email, error: Exception, *, may_have_gone: bool = False) -> None:
    cause = type(error).__name__  # its text may quote the address
    logger.warning("Email %s was not sent: %s", email.id, cause)
    row = Email.objects.filter(id=email.id)
    if may_have_gone:
        row.update(error=cause)
    elif email.attempts < MOST_ATTEMPTS:
        row.update(state=State.WAITING, error=cause, body=email.body)
    else:
        row.update(state=State.FAILED, error=cause)
