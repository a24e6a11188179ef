"""Finds the code page of text that is not Unicode, or says that the text doesn't settle it."""

import codecs
import re
from functools import lru_cache

from apps.core.rules.words import listed, quoted
from apps.exchange.rules import alphabets

WESTERN = {"cp1252": "Windows-1252", "iso8859_15": "Latin-9", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
ASIAN = {"cp932": "Shift JIS", "euc_jp": "EUC-JP", "gbk": "GBK", "cp949": "Windows-949", "cp950": "Big5"}
NAMES = {
    **WESTERN,
    **{f"cp{number}": f"Windows-{number}" for number in (1250, 1251, 1253, 1254, 1255, 1256, 1257)},
    **{"iso8859_2": "Latin-2", "cp852": "DOS 852", "koi8_r": "KOI8-R", "cp866": "DOS 866"},
    **ASIAN,
}
KEEP = "marketportal.keep"  # for `errors=`: a byte that can't be read stays, as a private character

UNSETTLED = "The file is not UTF-8, and its text doesn't settle its code page."
FIX = "Save it as UTF-8, which Excel calls CSV UTF-8."

SAMPLES_PER_BYTE = 40
ENOUGH_WORDS = 4  # to prefer another code page to a Western one
ENOUGH_BYTES = 120  # for the frequencies of letters to say anything
_EXTENDED = {"iso8859_1": "cp1252", "shift_jis": "cp932", "gb2312": "gbk", "euc_kr": "cp949", "big5": "cp950"}
_COMMON = set("éèêàçäöüëßãáíóúïôœ€É")
_ASCII = bytes(range(128))
_WORD = re.compile(rb"[@-\xff]*")  # the second byte of an Asian character may be any from @ on
_SPLIT = re.compile(rb"[@-\xff]+|[^@-\xff]+")
_KEPT_FROM = 0x10FF00
_KEPT = re.compile("[\U0010ff00-\U0010ffff]")
_TEXT_WORD = re.compile("[@-~\U0010ff00-\U0010ffff]+")


def _keep(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return chr(_KEPT_FROM + error.object[error.start]), error.start + 1


codecs.register_error(KEEP, _keep)


def choose(data: bytes, first_stray: int) -> str | None:
    """The code page of bytes that stop being UTF-8 at that place."""
    return _settle(_sample(data, first_stray))


def named(name: str) -> str | None:
    """The code page that a document declares. As in browsers, Latin-1 stands for Windows-1252."""
    try:
        known = codecs.lookup(name).name.replace("-", "_")
    except LookupError:
        return None
    page = _EXTENDED.get(known, known)
    return page if page in NAMES or page.startswith("iso8859_") else None


def decode(data: bytes, page: str | None) -> str:
    """Without a code page, it reads the words that East and West write alike, and keeps the others unread."""
    return data.decode(page, KEEP) if page else "".join(map(_undisputed, _SPLIT.findall(data)))


def _undisputed(word: bytes) -> str:
    usual = word.decode("cp1252", KEEP)
    is_sure = usual == word.decode("cp1250", KEEP) and alphabets.is_spelled_well(usual)
    return usual if is_sure else word.decode("ascii", KEEP)


def is_unread(value: str) -> bool:
    return not value.isascii() and bool(_KEPT.search(value))


def complaint(value: str) -> str:
    """What to tell the sender of a value that is unread."""
    first = next(word for word in _TEXT_WORD.findall(value) if not word.isascii())
    word = bytes(ord(letter) & 0xFF for letter in first[:60])
    readings = dict.fromkeys(word.decode(page, "replace") for page in NAMES)
    likely = [quoted(reading) for reading in readings if alphabets.is_spelled_well(reading)]
    seen, choice = quoted(word.decode("cp1252", "replace")), listed(likely[:3], conjunction="or")
    doubt = (
        f"{seen} may stand for {choice}."
        if likely
        else f"{seen} is no word in any code page that the portal knows."
    )
    return f"{UNSETTLED} {doubt} {FIX}"


def _sample(data: bytes, first_stray: int) -> tuple[bytes, ...]:
    """The first words with each byte beyond ASCII, so that a letter which comes late is seen too."""
    places = [first_stray]
    for byte in set(data.translate(None, _ASCII)):
        at = -1
        for _ in range(SAMPLES_PER_BYTE):
            if (at := data.find(byte, at + 1)) < 0:
                break
            places.append(at)
    words = {_word_at(data, at) for at in places}
    return tuple(sorted(word for word in words if word.decode("utf-8", "ignore").encode() != word))


def _word_at(data: bytes, at: int, most: int = 300) -> bytes:
    before, after = data[max(at - most, 0) : at][::-1], data[at : at + most]
    return _WORD.findall(before)[0][::-1] + _WORD.findall(after)[0]


class _Reading:
    """A sample in one code page."""

    def __init__(self, page: str, sample: tuple[bytes, ...]) -> None:
        self.page = page
        self.words = [word.decode(page, "replace") for word in sample]
        self.odd = sum(not alphabets.is_spelled_well(word) for word in self.words)
        self.is_latin = all(map(alphabets.is_latin, self.words))
        self.rare = sum(not letter.isascii() and letter not in _COMMON for letter in "".join(self.words))

    def disputed(self, other: "_Reading") -> int:
        return sum(ours != theirs for ours, theirs in zip(self.words, other.words, strict=True))


@lru_cache(maxsize=4)  # a file is opened several times
def _settle(sample: tuple[bytes, ...]) -> str | None:
    """Windows-1252 has the benefit of the doubt. Any other code page must read better than all the rest."""
    usual = _Reading("cp1252", sample)
    if not usual.odd:
        return usual.page
    readings = [_Reading(page, sample) for page in NAMES]
    best = min(readings, key=lambda each: (each.odd, each.page not in WESTERN, each.rare))
    if _only_slips(usual, best):
        return usual.page
    lead = usual.odd - best.odd
    if best.odd * 5 > len(sample):
        return None
    rivals = [each for each in readings if each.odd <= best.odd + len(sample) // 20 and each.disputed(best)]
    if not best.is_latin:
        return _by_frequencies(sample, [each.page for each in (best, *rivals)])
    rivals = [each for each in rivals if each.odd == best.odd]
    if best.page in WESTERN:
        is_sure = (lead >= ENOUGH_WORDS or best.rare * 2 <= len(sample)) and not any(
            not each.is_latin or each.rare < best.rare + (each.page in WESTERN) for each in rivals
        )
    else:
        is_sure = lead >= max(ENOUGH_WORDS, len(sample) / 10, best.odd * 20) and not rivals
    return best.page if is_sure else None


def _only_slips(usual: _Reading, best: _Reading) -> bool:
    """Whether its odd words are typing errors, like Andrèe: they are few, and the best reading mends few."""
    lead, words = usual.odd - best.odd, len(usual.words)
    if lead >= ENOUGH_WORDS:
        return usual.odd * 20 <= words and lead * 10 <= best.disputed(usual)
    if usual.odd * 10 <= words and all(map(alphabets.keeps_to_an_alphabet, usual.words)):
        return True
    return usual.odd * 2 < words and lead * 10 <= best.disputed(usual)


def _by_frequencies(sample: tuple[bytes, ...], pages: list[str]) -> str | None:
    """Most bytes are letters in Cyrillic, Greek and Chinese alike. Their frequencies set them apart."""
    import charset_normalizer  # here, so that commands without such a file start sooner

    text = b" ".join(sample)
    if len(text) < ENOUGH_BYTES:
        return None
    found = list(charset_normalizer.from_bytes(text, cp_isolation=pages, preemptive_behaviour=False))
    if not found:
        return None
    best, *others = found
    is_clear = all(each.chaos > best.chaos + 0.05 or each.coherence < best.coherence - 0.1 for each in others)
    return best.encoding if is_clear and (best.coherence or best.encoding in ASIAN) else None
