"""The structure of an Energy Identification Code (Balance Manual 6.4.5)."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count

from stdnum.eu import eic

from apps.core.rules.words import quoted

LENGTH = 16
OWN_LENGTH = 12  # between the type and the check character
PARTY, AREA = "X", "Y"
# The Manual uses X and Y. ENTSO-E's scheme also has points, tie lines, locations, resources and substations.
TYPES = "XYZTVWA"
# Word processors turn hyphens into these.
_DASHES = str.maketrans("\u2010\u2011\u2012\u2013\u2212", "-----")


def tidied(text: str) -> str:
    return "".join(text.split()).translate(_DASHES).upper()


def check_character(stem: str) -> str:
    """The sixteenth character that follows from the first fifteen."""
    return str(eic.calc_check_digit(stem))


def structure_fault(code: str, types: str = TYPES) -> str | None:
    if len(code) != LENGTH:
        return f"{quoted(code)} has {len(code)} characters, and an EIC has 16 (Balance Manual 6.4.5.1)."
    if stray := re.search(r"[^0-9A-Z-]", code):
        return (
            f"{quoted(code)} has {quoted(stray[0])} at position {stray.start() + 1}. An EIC has only digits, "
            "capital letters and hyphens (Balance Manual 6.4.5.1)."
        )
    if not code[:2].isdigit():
        return (
            f"{quoted(code)} doesn't start with the two digits of an issuing office (Balance Manual 6.4.5.2)."
        )
    if code[2] not in types:
        return (
            f"The third character of {quoted(code)} gives its type, and must be {'/'.join(types)}, "
            f"not {code[2]} (Balance Manual 6.4.5.2)."
        )
    return None


def check_fault(code: str) -> str | None:
    """What is wrong with the check character of sixteen allowed characters."""
    expected = check_character(code[:-1])
    if expected == "-":
        return (
            f"The check character of {quoted(code)} would be a hyphen, so no EIC starts with these 15 "
            "characters (Balance Manual 6.4.5.3)."
        )
    if code[-1] != expected:
        return (
            f"The check character of {quoted(code)} is wrong: its first 15 characters give {expected}, "
            f"not {code[-1]} (Balance Manual 6.4.5.2)."
        )
    return None


def fault(code: str, types: str = TYPES) -> str | None:
    """Why this is not an EIC of one of the types, or None if it is one."""
    return structure_fault(code, types) or check_fault(code)


def parse(text: str, types: str = TYPES) -> str:
    """The code as it is stored. Raises ValueError with the cause."""
    code = tidied(text)
    if cause := fault(code, types):
        raise ValueError(cause)
    return code


def folded(text: str) -> str:
    """Text without letter case and accents, for searches."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_UNACCENTED))
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


# Letters that Unicode doesn't take apart into a base and an accent.
_UNACCENTED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "\u0131": "i", "æ": "ae", "œ": "oe"})


def proposals(office: str, type: str, name: str) -> Iterator[str]:
    """Valid codes that spell the name, without end, the plainest first."""
    word = re.sub(r"[^A-Z0-9]+", "-", folded(name).upper()).strip("-") or "CODE"
    for number in count(1):
        suffix = "" if number == 1 else str(number)
        room = OWN_LENGTH - len(suffix)
        stem = f"{office}{type}{word[:room].ljust(room, '-')}{suffix}"
        if (last := check_character(stem)) != "-":
            yield stem + last
