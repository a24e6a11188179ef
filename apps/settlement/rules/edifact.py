"""Splits an EDIFACT interchange into its segments (ISO 9735)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from apps.exchange.rules import markup
from apps.exchange.rules.problems import refusal

LONGEST_SEGMENT = 5000
_PRIVATE = 0xE000  # a released character waits in Unicode's private area while the text is split


@dataclass(frozen=True, slots=True)
class Segment:
    line: int
    elements: list[list[str]]

    @property
    def tag(self) -> str:
        return self.elements[0][0]

    def get(self, element: int, component: int = 0) -> str:
        if element < len(self.elements) and component < len(self.elements[element]):
            return self.elements[element][component]
        return ""


def is_interchange(head: bytes) -> bool:
    return bool(re.match(r"[\ufeff\s]*(UNA.{6}\s*UNB|UNB\+)", markup.decoded(head[:400]), re.DOTALL))


def segments(data: bytes) -> Iterator[Segment]:
    """Line ends mean nothing, wherever a mailer or an editor has put them."""
    text = markup.decoded(data).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a \t\n")
    line = 1 + text.count("\n", 0, len(text) - len(text.lstrip()))
    text = text.lstrip()
    marks = text[3:9] if text.startswith("UNA") else ":+.? '"
    component, element, _, release, _, terminator = list(marks.ljust(6))
    special = component + element + release + terminator
    if len(set(special)) < len(special) or re.search(r"[\w\s]", special):
        raise refusal("The UNA segment doesn't declare four different separators.", line, "UNA")
    body = text[9:] if text.startswith("UNA") else text
    hidden = {mark: chr(_PRIVATE + place) for place, mark in enumerate(special)}
    shown = {ord(stand_in): mark for mark, stand_in in hidden.items()}
    body = re.sub(
        rf"{re.escape(release)}(\n?)(.)", lambda found: found[1] + hidden.get(found[2], found[2]), body
    )
    start = 0
    while start < len(body):
        end = body.find(terminator, start, start + LONGEST_SEGMENT)
        if end < 0:
            raise refusal("A segment has no end. The file is cut short, or it is not EDIFACT.", line)
        raw, start = body[start:end], end + 1
        content = raw.lstrip()
        place = line + raw.count("\n", 0, len(raw) - len(content))
        line += raw.count("\n")
        parts = [each.split(component) for each in content.replace("\n", "").split(element)]
        if not content.isascii():
            parts = [[text.translate(shown) for text in each] for each in parts]
        yield Segment(place, parts)
