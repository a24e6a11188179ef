"""What may be said about a code issued here, within the limits of IEC 62325-451-n."""

import re

from apps.core.rules.words import quoted
from apps.eic.rules import codes

BALANCE_RESPONSIBLE = "Balance Responsible Party"
DISPLAY_NAME = r"[A-Z0-9+_-]{1,16}"
VAT = r"[A-Z0-9]{1,25}"


def display_name(text: str) -> str:
    if not re.fullmatch(DISPLAY_NAME, text.upper()):
        raise ValueError(
            f"{quoted(text)} can't be a display name, which has up to 16 letters, digits, +, - and _."
        )
    return text.upper()


def display_name_from(name: str) -> str:
    return re.sub(r"[^A-Z0-9+_-]+", "_", codes.folded(name).upper()).strip("_")[:16] or "UNNAMED"


def vat(text: str) -> str:
    compact = re.sub(r"[\s.-]", "", text).upper()
    if not re.fullmatch(VAT, compact):
        raise ValueError(f"{quoted(text)} can't be a VAT number, which has up to 25 letters and digits.")
    return compact


def country(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z]{2}", text):
        raise ValueError(f"{quoted(text)} is not a country's code of two letters, like LU.")
    return text.upper()


def functions(text: str) -> str:
    names = [name.strip() for name in text.split(",") if name.strip()]
    if not names or max(map(len, names)) > 70:
        raise ValueError("Name each function in up to 70 characters, with commas between them.")
    return ",".join(names)


def words(code: str, display_name: str, long_name: str) -> str:
    return codes.folded(f"{code} {display_name} {long_name}")
