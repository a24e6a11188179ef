"""Keeps bytes in PostgreSQL, so that every worker reaches them and one backup holds everything."""

import hashlib
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict

import pgtrigger
from django.db import transaction

from apps.core.services import bulk
from apps.exchange.models import Blob, Chunk, Message
from apps.exchange.rules.problems import Problem

CHUNK_BYTES = 4 * 1024 * 1024
ERASED = b"# This file held personal details, and was erased after their retention period.\n"
ERASED_CAUSES = Problem(None, None, "The causes were erased with the file's personal details.")


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _chunks(name: str, data: bytes) -> Iterator[Chunk]:
    for position, start in enumerate(range(0, len(data), CHUNK_BYTES)):
        deflated = zlib.compress(data[start : start + CHUNK_BYTES], 1)
        yield Chunk(blob_id=name, position=position, deflated=deflated)


@transaction.atomic
def keep(data: bytes) -> Blob:
    blob, is_new = Blob.objects.get_or_create(sha256=digest(data), defaults={"size": len(data)})
    if is_new:
        for chunk in _chunks(blob.sha256, data):
            chunk.save()
    return blob


@transaction.atomic
def keep_all(files: Sequence[bytes]) -> list[str]:
    """As `keep` for thousands of files, under the lock of the facts. Gives their digests."""
    digests = [digest(data) for data in files]
    known = set(Blob.objects.filter(sha256__in=digests).values_list("sha256", flat=True))
    new = {name: data for name, data in zip(digests, files, strict=True) if name not in known}
    bulk.create([Blob(sha256=name, size=len(data)) for name, data in new.items()])
    bulk.create([chunk for name, data in new.items() for chunk in _chunks(name, data)])
    return digests


@transaction.atomic
def erase(blob: Blob) -> None:
    """The one exception to byte for byte: overwrites a file with personal details. Size and hash stay.

    The causes of its refusal go too, as they quote its values.
    """
    with pgtrigger.ignore("exchange.Chunk:append_only", "exchange.Message:verdict_is_final"):
        for chunk in _chunks(blob.sha256, ERASED.ljust(blob.size)[: blob.size]):
            blob.chunks.filter(position=chunk.position).update(deflated=chunk.deflated)
        Message.objects.filter(blob=blob).exclude(problems=[]).update(problems=[asdict(ERASED_CAUSES)])


def stream(blob: Blob) -> Iterator[bytes]:
    for position in range(-(-blob.size // CHUNK_BYTES)):
        yield zlib.decompress(blob.chunks.get(position=position).deflated)


def read(blob: Blob | None) -> bytes:
    return b"".join(stream(blob)) if blob else b""
