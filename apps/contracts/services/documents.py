"""Offers as PDF from the coordinator's wording, and the copies that parties hand in."""

from collections.abc import Mapping
from datetime import datetime
from importlib.resources import files

from django.db import transaction

from apps.contracts.models import Document, Wording
from apps.contracts.rules import wording
from apps.core.models import Actor, Level, Party, Role
from apps.core.rules.errors import Unfit
from apps.core.services import audit, facts, mail
from apps.exchange.rules import limits
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import archive

LANGUAGES = ("en", "fr")
MOST_BYTES = 20 * limits.MB
_FORMATS = {b"%PDF-": "pdf", b"\x89PNG": "png", b"\xff\xd8\xff": "jpg"}


def in_force(kind: str, language: str) -> Wording:
    """The coordinator's own, or else the portal's, which is not stored."""
    if own := Wording.objects.current().filter(kind=kind, language=language).first():
        return own
    standard = files("apps.contracts") / "wording" / f"{kind}.{language}.txt"
    return Wording(kind=kind, language=language, text=standard.read_text("utf-8"))


@transaction.atomic
def reword(wanted: Wording, *, text: str, by: Actor, at: datetime) -> Wording:
    """Offers that were made keep their text."""
    by.require(Level.APPROVER, "change the wording of documents", Role.POWER_COORDINATOR)
    kind, language, text = wanted.kind, wanted.language, "\n".join(text.splitlines())
    wording.check(kind, text)
    revision = facts.open_revision(f"Wording of {kind}.{language}", by=by, at=at)
    audit.record("Wording changed", f"{kind}.{language}", by=by, at=at, staff=[Role.POWER_COORDINATOR])
    return facts.replace(Wording, {"kind": kind, "language": language}, {"text": text}, revision)


def render(kind: str, language: str, values: Mapping[str, object]) -> bytes:
    """What has no value is left blank, as in a form."""
    coordinator = Party.objects.with_role(Role.POWER_COORDINATOR).first()
    common = {"coordinator": coordinator.name if coordinator else wording.BLANK, "portal": mail.link("/")}
    return wording.render(kind, in_force(kind, language).text, common | dict(values))


def keep(party_id: str | None, name: str, data: bytes, at: datetime) -> Document:
    assert party_id, "An application has a party from its offer on."
    return Document.objects.create(party_id=party_id, name=name, blob=archive.keep(data), at=at)


def keep_scan(party_id: str | None, stem: str, file: Upload, at: datetime) -> Document:
    if file.size > MOST_BYTES:
        raise Unfit("file", f"The file is over the limit of {MOST_BYTES // limits.MB} MB.")
    data = file.read()
    extension = next((name for start, name in _FORMATS.items() if data.startswith(start)), None)
    if extension is None:
        raise Unfit("file", "This is not a PDF, a PNG or a JPEG. Scan the signed pages as one of those.")
    return keep(party_id, f"{stem}.{extension}", data, at)
