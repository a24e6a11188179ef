"""Keeps bytes in PostgreSQL, so that every worker reaches them and one backup holds everything."""

import hashlib
import zlib
from collections.abc import Iterator

from django.db import transaction

from apps.exchange.models import Blob, Chunk

CHUNK_BYTES = 4 * 1024 * 1024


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


def stream(blob: Blob) -> Iterator[bytes]:
    for position in range(-(-blob.size // CHUNK_BYTES)):
        yield zlib.decompress(blob.chunks.get(position=position).deflated)


def read(blob: Blob | None) -> bytes:
    return b"".join(stream(blob)) if blob else b""
