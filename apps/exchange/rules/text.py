"""Turns a file's bytes into lines, whatever saved it."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator

from apps.exchange.rules import alphabets, codepages, limits
from apps.exchange.rules.problems import Findings, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_WHOLE_CHARACTER = re.compile("[\x80-\ud7ff\ue000-\U0010ffff]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) > 0:
            return encoding
    return None


def _first_stray(data: bytes) -> int | None:
    """Where the bytes stop being UTF-8. They are tried in pieces, to spare a large file's memory."""
    start = len(data) if data.isascii() else 0
    while start < len(data):
        end = start + limits.MB
        try:
            start += codecs.utf_8_decode(data[start:end], "strict", end >= len(data))[1]
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def _mended(line: str, page: str | None) -> str:
    """A line with bytes that are not UTF-8, read in the code page.

    Its other accents stay where they look right. Otherwise they are bytes that were UTF-8 by chance.
    """

    def in_page(text: str) -> str:
        return codepages.decode(text.encode("utf-8", "surrogateescape"), page)

    def odd_words(text: str) -> int:
        return sum(not alphabets.is_spelled_well(word) for word in text.lstrip("\ufeff").split())

    if not _WHOLE_CHARACTER.search(line) or not (page or line.startswith("\ufeff")):
        return in_page(line)
    return min(_STRAY_BYTES.sub(lambda found: in_page(found[0]), line), in_page(line), key=odd_words)


def _opened(data: bytes, findings: Findings) -> tuple[io.TextIOWrapper, str | None]:
    """The text, and the code page of its bytes that are not UTF-8: pasted files mix both."""
    if wide := wide_encoding(data):
        return io.TextIOWrapper(io.BytesIO(data), wide), None
    stray = _first_stray(data)
    page = None if stray is None else codepages.choose(data, stray)
    if page:
        findings.note(f"The file is not UTF-8, and was read as {codepages.NAMES[page]}.")
    if page in codepages.ASIAN:  # many of their words are UTF-8 by chance
        return io.TextIOWrapper(io.BytesIO(data), page, codepages.KEEP), page
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", "surrogateescape"), page


def lines(data: bytes, findings: Findings) -> Iterator[str]:
    """Lines with their ends.

    Where the code page isn't sure, its bytes are kept unread. Readers then refuse a value that holds
    one (`codepages.is_unread`), so that a comment or an unused column refuses nothing.
    """
    stream, page = _opened(data, findings)
    number = 0
    try:
        while line := stream.readline(limits.LINE_CHARACTERS):
            number += 1
            if "\0" in line:
                raise refusal("This is not a text file: it holds NUL bytes. Save it as CSV.", number)
            if len(line) == limits.LINE_CHARACTERS:
                raise refusal(f"The line is over the limit of {limits.LINE_CHARACTERS:,} characters.", number)
            if not line.isascii():
                if _STRAY_BYTES.search(line):
                    line = _mended(line, page)
                line = _INVISIBLE.sub("", unicodedata.normalize("NFC", line))
            yield line.removesuffix("\x1a")
    except UnicodeError:
        raise refusal(
            "The file starts as Unicode text, but is damaged or cut short. Save it again."
        ) from None


def decoded(data: bytes, declared: str = "") -> str:
    """A whole document. Its bytes come before what it declares, which editors leave as it was."""
    if wide := wide_encoding(data):
        return data.decode(wide, "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    stray = _first_stray(data)
    if stray is None:
        return data.decode()
    return codepages.decode(data, codepages.named(declared) or codepages.choose(data, stray))


def simplified(text: str) -> str:
    """A name without its letter case, accents, spaces and punctuation."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())
