"""Small helpers for the wording of messages."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[object], most: int = 8, conjunction: str = "and") -> str:
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(text: str, most: int = 60) -> str:
    """A user's value, short and printable enough to stand in a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:most])
    return f"'{shown}{'…' if len(text) > most else ''}'"


def term(text: str) -> str:
    """Puts a single word into the catalogue, where only phrases go unasked."""
    return text
