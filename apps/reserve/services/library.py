"""Keeps the public library of documents (Reserve Rules 7.2)."""

from datetime import date, datetime

from django.db import transaction

from apps.core.models import Actor, Level
from apps.core.rules.errors import Unfit
from apps.core.services import audit, background, facts
from apps.exchange.services import archive
from apps.reserve.models import STAFF, Document
from apps.reserve.services import versions

MOST_MB = 20


@transaction.atomic
def publish(title: str, kind: str, day: date, data: bytes, *, by: Actor, at: datetime) -> Document:
    by.require(Level.EDITOR, "publish a document", *STAFF)
    if len(data) > MOST_MB * 2**20:
        raise Unfit("file", f"A document has {MOST_MB} MB at most.")
    if not data.startswith(b"%PDF-"):
        raise Unfit("file", "This file is not a PDF.")
    facts.lock()
    name = versions.next_name(Document, "document", "D")
    audit.record("Published a document", name, by=by, at=at, reason=title, staff=STAFF)
    new = Document(document=name, title=title, kind=kind, day=day, blob=archive.keep(data))
    return versions.save(new, f"Document {name}", by=by, at=at)


@transaction.atomic
def withdraw(own: Document, *, by: Actor, at: datetime) -> None:
    by.require(Level.EDITOR, "withdraw a document", *STAFF)
    revision = facts.open_revision(f"Document {own.document}", by=by, at=at)
    Document.objects.current().filter(document=own.document).update(retired=revision)
    audit.record("Withdrew a document", own.document, by=by, at=at, reason=own.title, staff=STAFF)
    background.announce_change()
