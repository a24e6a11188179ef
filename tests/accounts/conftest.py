import re

import pytest
from django.utils import timezone

from apps.core.services import mail


@pytest.fixture
def emails(db, mailoutbox):
    """emails() sends what waits, and gives what went out since the last call, each with its `link`."""

    def emails():
        mailoutbox.clear()
        mail.send_waiting(timezone.now())
        for email in mailoutbox:
            found = re.search(r"http://[^/]+(/\S*)", email.body)
            email.link = found and found[1]
        return list(mailoutbox)

    return emails


@pytest.fixture
def admin(sample_market, client_for):
    """ALPHA's first approver, signed in, who is therefore its administrator."""
    return client_for("ALPHA")
