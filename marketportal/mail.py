"""Where emails go without a mail server."""

import secrets
from collections.abc import Sequence

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from marketportal import home


class FolderBackend(BaseEmailBackend):
    """Writes each email to `mail/` in the data folder, as a file that a mail program opens."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        for email in email_messages:
            name = f"{timezone.now():%Y%m%d-%H%M%S-%f}-{secrets.token_hex(3)}.eml"
            (home.folder("mail") / name).write_bytes(email.message().as_bytes())
        return len(email_messages)
