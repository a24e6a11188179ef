"""Keeps secrets and customers' details out of the logs, tracebacks included."""

import json
import logging
import re
from datetime import UTC, datetime

_HIDDEN = [
    re.compile(r"()\b[0-9a-f]{48}\b"),  # an API token or an invitation
    re.compile(r"(/password/new/)[^\s'\"]+"),
    re.compile(r"(://[^\s:/@]*:)[^\s/]+(?=@)"),  # the password in a server's address
    re.compile(r"^((?:DETAIL|CONTEXT):\s+).*", re.MULTILINE),  # where PostgreSQL quotes a row
]


def _discreet(text: str) -> str:
    for pattern in _HIDDEN:
        text = pattern.sub(r"\1[hidden]", text)
    return text


class ClientsFault(logging.Filter):
    """A request that Django refuses gets one line. Its traceback would look like a fault of ours."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.name.startswith("django.security."):
            record.exc_info = record.exc_text = None
        return True


class Discreet(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _discreet(super().format(record))


class Structured(logging.Formatter):
    """One JSON object a line. Other attributes of a record stay out: they may hold a whole request."""

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": _discreet(record.getMessage()),
        }
        if status := getattr(record, "status_code", None):
            entry["status"] = status
        if record.exc_info:
            entry["exception"] = _discreet(self.formatException(record.exc_info))
        return json.dumps(entry)
