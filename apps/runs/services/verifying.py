"""Says how an output that was calculated again differs from the one in the archive."""

import io
import re
from collections.abc import Iterator, Mapping
from itertools import zip_longest

_PAGE_NUMBER = re.compile(r"[0-9]+ / [0-9]+$", re.MULTILINE)
_FIGURE = re.compile(r"-?[0-9]+(?:[.,:\N{NO-BREAK SPACE}-][0-9]+)*")


def differences(stored: Mapping[str, bytes], again: Mapping[str, bytes]) -> Iterator[str]:
    for name in sorted(stored.keys() - again.keys()):
        yield f"{name} is no longer made."
    for name in sorted(again.keys() - stored.keys()):
        yield f"{name} was not made before."
    for name in sorted(stored.keys() & again.keys()):
        if stored[name] != again[name]:
            compare = _in_figures if name.endswith(".pdf") else _in_lines
            yield from compare(name, stored[name], again[name])


def _in_lines(name: str, stored: bytes, again: bytes) -> Iterator[str]:
    pairs = zip(stored.splitlines(), again.splitlines(), strict=False)
    line = next((number for number, (old, new) in enumerate(pairs, 1) if old != new), None)
    yield f"{name} differs {f'from line {line}' if line else 'in length'}."


def _in_figures(name: str, stored: bytes, again: bytes) -> Iterator[str]:
    """A PDF's bytes change with its library, its font and its wording. The figures that it shows don't."""
    for old, new in zip_longest(_figures(stored), _figures(again), fillvalue="–"):
        if old != new:
            yield f"{name} showed {old} where it now shows {new}."
            return


def _figures(document: bytes) -> list[str]:
    from pypdf import PdfReader  # imported here, so that other commands start sooner

    text = "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(document)).pages)
    return _FIGURE.findall(_PAGE_NUMBER.sub("", text))
