"""Turns a file's bytes into lines, whatever saved it."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from apps.exchange.rules import limits
from apps.exchange.rules.problems import Findings, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_LIKELY = set("àâäçéèêëîïôöùûüÀÂÄÇÉÈÊËÎÏÔÖÙÛÜßœŒãõáíóúñ€°³’–«»\xa0")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) > 0:
            return encoding
    return None


def _code_page(data: bytes) -> str:
    """The one under which the accents look most like those of Luxembourg's languages.

    General detectors need more text than the few accented names that a table has.
    """
    runs = (match[0] for match in islice(re.finditer(rb"[\x80-\xff]+", data), 100_000))
    strays = _STRAY_BYTE.findall(b" ".join(runs).decode("utf-8", "surrogateescape"))[:10_000]
    accents = "".join(strays).encode("utf-8", "surrogateescape")
    return max(
        _CODE_PAGES, key=lambda page: sum(letter in _LIKELY for letter in accents.decode(page, "replace"))
    )


def _mended(line: str, page: str) -> str:
    """A line with bytes that are not UTF-8, read in the code page.

    Its other accents stay where they look right. Otherwise they are bytes that were UTF-8 by chance.
    """

    def decoded(text: str) -> str:
        return text.encode("utf-8", "surrogateescape").decode(page, "replace")

    if all(letter.isascii() or letter in _LIKELY for letter in _STRAY_BYTE.sub("", line).lstrip("\ufeff")):
        return _STRAY_BYTE.sub(lambda match: decoded(match[0]), line)
    return decoded(line)


def lines(data: bytes, findings: Findings) -> Iterator[str]:
    """Lines with their ends. One that is not UTF-8 is read in a code page: pasted files mix both."""
    wide = wide_encoding(data)
    errors = "strict" if wide else "surrogateescape"
    stream = io.TextIOWrapper(io.BytesIO(data), wide or "utf-8", errors, newline=None)
    page, number = None, 0
    try:
        while line := stream.readline(limits.LINE_CHARACTERS):
            number += 1
            if "\0" in line:
                raise refusal("This is not a text file: it holds NUL bytes. Save it as CSV.", number)
            if len(line) == limits.LINE_CHARACTERS:
                raise refusal(f"The line is over the limit of {limits.LINE_CHARACTERS:,} characters.", number)
            if not line.isascii():
                if _STRAY_BYTE.search(line):
                    if page is None:
                        page = _code_page(data)
                        findings.note(f"The file is not UTF-8, and was read as {_CODE_PAGES[page]}.")
                    line = _mended(line, page)
                line = unicodedata.normalize("NFC", line).translate(_INVISIBLE)
            yield line.removesuffix("\x1a")
    except UnicodeError:
        raise refusal(
            "The file starts as Unicode text, but is damaged or cut short. Save it again."
        ) from None


def simplified(text: str) -> str:
    """A name without its letter case, accents, spaces and punctuation."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())
