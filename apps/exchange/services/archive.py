"""Keeps bytes in PostgreSQL, so that every worker reaches them and one backup holds everything."""

import hashlib
import zlib
from collections.abc import Iterator, Sequence

import pgtrigger
from django.db import transaction

from apps.core.services import bulk
from apps.exchange.models import Blob, Chunk

CHUNK_BYTES = 4 * 1024 * 1024
ERASED = b"# This file held personal details, and was erased after their retention period.\n"


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@transaction.atomic
def keep(data: bytes) -> Blob:
    blob, is_new = Blob.objects.get_or_create(sha256=digest(data), defaults={"size": len(data)})
    if is_new:
        for position, start in enumerate(range(0, len(data), CHUNK_BYTES)):
            deflated = zlib.compress(data[start : start + CHUNK_BYTES], 1)
            Chunk.objects.create(blob=blob, position=position, deflated=deflated)
    return blob


@transaction.atomic
def keep_all(files: Sequence[bytes]) -> list[str]:
    """As `keep` for thousands of files, under the lock of the facts. Gives their digests."""
    digests = [digest(data) for data in files]
    known = set(Blob.objects.filter(sha256__in=digests).values_list("sha256", flat=True))
    new = {name: data for name, data in zip(digests, files, strict=True) if name not in known}
    bulk.create([Blob(sha256=name, size=len(data)) for name, data in new.items()])
    bulk.create(
        [
            Chunk(blob_id=name, position=at, deflated=zlib.compress(data[start : start + CHUNK_BYTES], 1))
            for name, data in new.items()
            for at, start in enumerate(range(0, len(data), CHUNK_BYTES))
        ]
    )
    return digests


@transaction.atomic
def erase(blob: Blob) -> None:
    """The one exception to byte for byte: overwrites a file with personal details. Size and hash stay."""
    blank = ERASED.ljust(blob.size)[: blob.size]
    with pgtrigger.ignore("exchange.Chunk:append_only"):
        for position, start in enumerate(range(0, blob.size, CHUNK_BYTES)):
            deflated = zlib.compress(blank[start : start + CHUNK_BYTES], 1)
            blob.chunks.filter(position=position).update(deflated=deflated)


def stream(blob: Blob) -> Iterator[bytes]:
    for position in range(-(-blob.size // CHUNK_BYTES)):
        yield zlib.decompress(blob.chunks.get(position=position).deflated)


def read(blob: Blob | None) -> bytes:
    return b"".join(stream(blob)) if blob else b""
