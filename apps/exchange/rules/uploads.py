"""Files on their way in: read only when needed, and taken out of zip archives without touching the disk."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from apps.exchange.rules import limits
from apps.exchange.rules.problems import Refused, refusal, too_large

HEAD_BYTES = 64 * 1024
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


@dataclass(frozen=True)
class Upload:
    name: str
    size: int
    reader: Callable[[int], bytes]  # gives at most that many bytes from the start
    fault: Refused | None = None  # found before the file was read

    @classmethod
    def of(cls, name: str, data: bytes) -> "Upload":
        return cls(plain_name(name), len(data), lambda most: data[:most])

    @classmethod
    def from_path(cls, path: Path) -> "Upload":
        def read(most: int) -> bytes:
            try:
                with path.open("rb") as file:
                    return file.read(most)
            except OSError as error:
                raise refusal(f"The file can't be read: {error.strerror}.") from None

        return cls(plain_name(path.name), path.stat().st_size, read)

    def read(self) -> bytes:
        if self.size > limits.FILE_BYTES:
            raise too_large("The file", f"{limits.FILE_BYTES // limits.MB} MB")
        data = self.reader(self.size + 1)
        if len(data) != self.size:
            raise refusal("The file changed while it was being read. Send it again.")
        return data

    def head(self) -> bytes:
        """Enough to tell what it is: the first lines, or all of a workbook."""
        try:
            head = self.reader(HEAD_BYTES)
            return self.read() if head.startswith(b"PK\x03\x04") else head
        except Refused:
            return b""


def plain_name(name: str) -> str:
    """The last part of a path, without what can't stand in a header or a log."""
    last = re.split(r"[/\\]", name)[-1]
    return "".join(letter if letter.isprintable() else "_" for letter in last).strip()[-200:] or "unnamed"


def is_litter(path: str) -> bool:
    """What operating systems and office programs leave beside people's files."""
    parts = re.split(r"[/\\]", path)
    hidden = any(part == "__MACOSX" or (part.startswith(".") and part not in (".", "..")) for part in parts)
    return hidden or parts[-1].startswith("~$") or parts[-1].lower() in ("thumbs.db", "desktop.ini")


def unpacked(uploads: Iterable[Upload], *, together: bool = False) -> Iterator[Upload]:
    """With `together`, the archives share one archive's limits: a request can hold thousands of them."""
    earlier: list[Upload] = []
    for upload in uploads:
        if not upload.name.lower().endswith(".zip"):
            yield upload
            continue
        try:
            members = _members(upload)
            _check_sizes(upload, members, earlier)
        except Refused as fault:
            yield Upload(upload.name, upload.size, upload.reader, fault)
            continue
        if together:
            earlier += members
        yield from members


def _check_sizes(archive: Upload, members: list[Upload], earlier: list[Upload]) -> None:
    """zipfile never gives more than a member's stated size, so the stated sizes bound the work."""
    size = sum(member.size for member in members)
    if len(earlier) + len(members) > limits.ZIP_MEMBERS:
        raise too_large("The number of files in the archive", f"{limits.ZIP_MEMBERS:,}")
    if size + sum(member.size for member in earlier) > limits.UNPACKED_BYTES:
        raise too_large("The archive, once unpacked,", f"{limits.UNPACKED_BYTES // limits.MB} MB")
    if size > max(limits.MESSAGE_BYTES, limits.ZIP_EXPANSION * archive.size):
        raise too_large("The archive, once unpacked,", f"{limits.ZIP_EXPANSION} times its size")


def opened_zip(data: bytes) -> zipfile.ZipFile:
    """zipfile makes an object of each entry in the directory before any can be counted."""
    if data.count(b"PK\x01\x02") > 4 * limits.ZIP_MEMBERS:  # leaves room for folders and litter
        raise too_large("The number of files in the archive", f"{limits.ZIP_MEMBERS:,}")
    return zipfile.ZipFile(io.BytesIO(data))


def _members(upload: Upload) -> list[Upload]:
    try:
        archive = opened_zip(upload.read())
    except _ZIP_FAULTS:
        raise refusal("This zip archive is damaged or cut short.") from None
    members = [
        each
        for each in archive.infolist()
        if each.filename[-1:] not in "/\\" and not is_litter(each.filename)
    ]
    if not members:
        raise refusal("This zip archive holds no files.")
    if any(member.flag_bits & 1 for member in members):
        raise refusal("This zip archive has a password. Send it without one.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise refusal("This zip archive uses an unusual compression. Pack it with the standard one, Deflate.")
    nested = refusal("A zip archive inside another is not opened. Send it by itself.")
    return [
        Upload(
            plain_name(member.filename),
            member.file_size,
            partial(_read_member, archive, member),
            nested if member.filename.lower().endswith(".zip") else None,
        )
        for member in sorted(members, key=lambda member: member.filename)
    ]


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int) -> bytes:
    try:
        with archive.open(member) as file:
            return file.read(most)
    except _ZIP_FAULTS:
        raise refusal("This file is damaged in its zip archive.") from None
