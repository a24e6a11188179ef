"""Translates English text that was written, and perhaps stored, with its values already filled in.

An entry is a sentence with numbered places: `{0} has {1} gas hours.` A text is matched against the entries
that share a word with it, by searching for their fixed parts, so the work stays bounded whatever the text.
What matches no entry stays as it is.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from apps.core.rules import french
from apps.core.rules.calendar import MONTH_NAMES
from apps.core.rules.words import term

# In a translation, {0!t} also translates single words, and {0!v} leaves the value alone.
PLACE = re.compile(r"\{([0-9]+)(?:!([tv]))?\}")
LONGEST_TEXT = 20_000
MOST_STEPS = 20_000
MOST_SENTENCES = 6  # in one entry
DEEPEST = 5
CONJUNCTIONS = (term("and"), term("or"))
# A source is cited by one of these, which need no entry in the app that cites it.
CITATIONS = (term("Gas Code {0}"), term("Balance Manual {0}"), term("Reserve Rules {0}"))

_WORD = re.compile(r"[A-Za-z]+")
# After a sentence, but not after the initials of a company.
_BREAK = re.compile(r"((?<=[.!?])(?<!\.\w\.)(?<!\b[A-Z][a-z]\.) +|\n+)")
_DATE = re.compile(rf"([0-9]{{1,2}} )?({'|'.join(MONTH_NAMES)})( [0-9]{{4}})")
# What follows one of these is no quantity, even if it looks like one.
_BEFORE_A_REFERENCE = re.compile(r"(\b(Code|Manual|Rules|FSkar|Based|[Ss]ection|[Vv]ersion|release)|§) ?$")
_REFERENCES = re.compile(r"[0-9., ()]*")
_QUOTED = re.compile(r"'.*'|“.*”", re.DOTALL)
_FIGURE = re.compile(r"[-+]?[0-9][0-9\s.,:%-]*( ?(EUR|[kMG]?Wh?|[kMG]i?B|EUR/MWh))?")
_PLAIN_WORD = re.compile(r"[A-Z]?[a-z]+")
_CONJUNCTION = re.compile(f"(.+) ({'|'.join(CONJUNCTIONS)}) (.+)")
# Two codes, as `words.listed` joins them. Two plain words are taken for codes only as a choice.
_CODES = re.compile(r"\S*[0-9_A-Z]{2}\S* and \S+|\S+ or \S+")
# Ways in which code joins phrases that are entries of their own.
_JOINTS = [("", "."), ("", ": ", ""), ("", " (", ")"), ("", "; ", ""), ("", " · ", ""), ("", ", ", "")]


@dataclass(frozen=True)
class Entry:
    parts: tuple[str, ...]  # the fixed text around the places
    translation: str

    @property
    def is_vague(self) -> bool:
        """So short that anybody's text could have its shape, like `{0} to {1}`."""
        return len(_WORD.findall(" ".join(self.parts))) < 3 and not self.parts[-1].endswith(".")

    @property
    def words(self) -> list[str]:
        """Those that no value can run into."""
        return [word for word in _WORD.findall("Q".join(self.parts)) if "Q" not in word]


class Catalogue:
    def __init__(self, translations: Mapping[str, str]) -> None:
        self.exact = dict(translations)
        entries = [
            Entry(tuple(PLACE.split(english)[::3]), translation)
            for english, translation in translations.items()
            if PLACE.search(english)
        ]
        frequency = Counter(word.lower() for entry in entries for word in entry.words)
        self.by_word: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            rarest = min(map(str.lower, entry.words), key=frequency.__getitem__, default="")
            self.by_word[rarest].append(entry)

    def candidates(self, text: str) -> list[Entry]:
        """The most specific first."""
        words = {"", *_WORD.findall(text.lower())}
        found = [entry for word in words for entry in self.by_word.get(word, ())]
        return sorted(found, key=lambda entry: (-sum(map(len, entry.parts)), entry.parts))

    def translate(self, text: str) -> str:
        attempt, is_long = _Attempt(self), len(text) > LONGEST_TEXT
        found = None
        if not is_long:
            found = attempt.text(text, 0) or (attempt.listed(text, 0) if _CODES.fullmatch(text) else None)
        if "\n" in text and (is_long or attempt.steps > MOST_STEPS):
            return "\n".join(map(self.translate, text.split("\n")))
        return found or (text if is_long or _REFERENCES.fullmatch(text) else french.figures(text))


class _Attempt:
    """Each method gives None where it has no translation."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self.steps = catalogue, 0

    def text(self, text: str, depth: int) -> str | None:
        if depth > DEEPEST or self.steps > MOST_STEPS or not _WORD.search(text):
            return None
        if found := self.phrase(text, depth):
            return found
        if (bare := text.strip()) != text:
            found = self.text(bare, depth)
            return found and text.replace(bare, found)
        pieces = _BREAK.split(text)
        found = self.sentences(pieces, depth) if len(pieces) > 1 else self.joined(text, depth)
        return found if found != text else None

    def sentences(self, pieces: list[str], depth: int) -> str:
        """`pieces` are sentences, with what separates them at the odd positions."""
        done, start = [], 0
        while start < len(pieces):
            ends = range(min(len(pieces), start + 2 * MOST_SENTENCES - 1), start, -2)
            tries = [(end, is_loose) for is_loose in (False, True) for end in ends]
            for end, is_loose in tries:
                if found := self.phrase("".join(pieces[start:end]), depth, is_loose=is_loose):
                    break
            else:
                end, found = start + 1, self.joined(pieces[start], depth) or pieces[start]
            done += [found, *pieces[end : end + 1]]
            start = end + 1
        return "".join(done)

    def phrase(self, text: str, depth: int, *, is_loose: bool = False) -> str | None:
        """One entry. Loosely, a value other than the opening one may run over the end of a sentence."""
        self.steps += 1 + len(text) // 40
        if not text or self.steps > MOST_STEPS:
            return None
        if found := self.catalogue.exact.get(text):
            return found
        if date := _DATE.fullmatch(text):
            month = self.catalogue.exact.get(date[2], date[2]).lower()
            return french.first_of_the_month(f"{date[1] or ''}{month}{date[3]}")
        other = text[0].swapcase() + text[1:]
        recase = str.upper if text[0].isupper() else str.lower
        if found := self.catalogue.exact.get(other):
            return recase(found[0]) + found[1:]
        for entry in self.catalogue.candidates(text):
            is_recased = bool(entry.parts[0]) and not text.startswith(entry.parts[0])
            for values in islice(self.splits(entry.parts, other if is_recased else text), 8):
                checked = values[: not entry.parts[0]] if is_loose else values
                if all(map(_stands_alone, checked)) and (found := self.filled(entry, values, depth)):
                    return recase(found[0]) + found[1:] if is_recased else found
        return None

    def splits(self, parts: tuple[str, ...], text: str) -> Iterator[list[str]]:
        """The ways in which values between these fixed parts make up the text."""
        first, *middle, last = parts
        if not (text.startswith(first) and text.endswith(last)) or len(text) < len(first) + len(last):
            return
        rest = text[len(first) : len(text) - len(last)]
        if not middle:
            yield [rest]
            return
        at = rest.find(middle[0])
        while at >= 0 and self.steps <= MOST_STEPS:
            self.steps += 1 + len(rest) // 400
            for later in self.splits((*middle, ""), rest[at:]):
                yield [rest[:at], *later]
            at = rest.find(middle[0], at + 1)

    def filled(self, entry: Entry, values: list[str], depth: int) -> str | None:
        modes = {int(number): mode for number, mode in PLACE.findall(entry.translation)}
        if entry.is_vague and not entry.parts[0] and ": " in values[0]:
            return None  # `{0} version` would swallow all that comes before a colon
        said = []
        for number, value in enumerate(values):
            mode = modes.get(number, "v")
            if value.count("'") == 1 and value.startswith("'"):
                return None  # the split fell inside a quotation
            is_reference = _BEFORE_A_REFERENCE.search(entry.parts[number]) and _REFERENCES.fullmatch(value)
            found = (
                value if mode == "v" or is_reference else self.value(value, depth + 1, every_word=mode == "t")
            )
            if found is None and (entry.is_vague or (len(entry.words) < 4 and _is_prose(value))):
                return None
            said.append(found or value)
        return french.elided(PLACE.sub(lambda place: "".join(said[int(place[1]) :][:1]), entry.translation))

    def value(self, text: str, depth: int, *, every_word: bool) -> str | None:
        """A code is its own translation. A single word may be a code, so it is left alone."""
        if (figures := french.figures(text)) != text:
            return figures
        if not text or _FIGURE.fullmatch(text) or (_QUOTED.fullmatch(text) and text.count("'") < 4):
            return text
        if " " not in text:
            found = self.phrase(text, depth) if every_word else None
            return found or (None if _PLAIN_WORD.fullmatch(text) else text)
        self.steps += len(text) // 40
        if depth > DEEPEST or self.steps > MOST_STEPS:
            return None
        return (
            self.catalogue.exact.get(text)
            or self.listed(text, depth, every_word=every_word)
            or self.text(text, depth)
            or (text if text.isupper() else None)
        )

    def listed(self, text: str, depth: int, *, every_word: bool = False) -> str | None:
        """`a, b and c`, unless it looks like a name or like somebody's prose."""
        ending = _CONJUNCTION.fullmatch(text)
        items = [*ending[1].split(", "), ending[3]] if ending else text.split(", ")
        if len(items) < 2 or text.endswith("."):
            return None
        said = []
        for item in items:
            found = self.value(item, depth + 1, every_word=every_word)
            if found is None and not (every_word or (" " not in item and item.islower())):
                return None
            said.append(found or item)
        if not ending:
            return ", ".join(said)
        return f"{', '.join(said[:-1])} {self.catalogue.exact.get(ending[2], ending[2])} {said[-1]}"

    def joined(self, text: str, depth: int) -> str | None:
        if quotation := re.fullmatch(r"('[^']*' )(.+)", text):
            rest = self.text(quotation[2], depth + 1)
            return rest and quotation[1] + rest
        for parts in _JOINTS:
            for values in islice(self.splits(parts, text), 3):
                said = [self.value(value, depth + 1, every_word=False) or value for value in values]
                kept = (value for value, after in zip(values, said, strict=True) if value == after)
                if said != values and (": " in parts or not any(map(_is_prose, kept))):
                    joined = parts[0] + "".join(map(str.__add__, said, parts[1:]))
                    return joined.replace(f"{said[0]}: ", f"{said[0]}\N{NO-BREAK SPACE}: ", 1)
        return None


def _is_prose(value: str) -> bool:
    """Left in English inside a short French phrase, it would read worse than the English whole."""
    words = value.split()
    return not value.startswith("'") and sum(word.isalpha() and word.islower() for word in words) > 2


def _stands_alone(value: str) -> bool:
    """Within one sentence, or else whole sentences, or a quotation."""
    return (
        not _BREAK.search(value) or value.rstrip().endswith((".", "!", "?")) or bool(_QUOTED.fullmatch(value))
    )
