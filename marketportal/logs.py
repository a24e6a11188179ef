"""Keeps secrets and customers' details out of the logs, tracebacks included."""

import logging
import re

_HIDDEN = [
    re.compile(r"()\b[0-9a-f]{48}\b"),  # an API token or an invitation
    re.compile(r"(/password/new/)[^\s'\"]+"),
    re.compile(r"(://[^\s:/@]*:)[^\s/]+(?=@)"),  # the password in a server's address
    re.compile(r"^((?:DETAIL|CONTEXT):\s+).*", re.MULTILINE),  # where PostgreSQL quotes a row
]


class Discreet(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for pattern in _HIDDEN:
            text = pattern.sub(r"\1[hidden]", text)
        return text
