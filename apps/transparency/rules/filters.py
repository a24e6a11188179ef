"""Keeping the rows that have one value in a column, or that hold some words."""

import difflib
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal, InvalidOperation

from apps.core.rules.words import quoted
from apps.transparency.rules import queries
from apps.transparency.rules.columns import Cell, Column, Kind
from apps.transparency.rules.queries import BadQuery

Test = Callable[[Cell], bool]

# What other sites call a period. Ignoring one would answer with the latest, as if that had been asked for.
_PERIOD_WORDS = {"date", "day", "month", "year", "start", "end", "start_date", "end_date", "since", "until"}


def option_of(column: Column) -> str:
    """A border's `from` and `to` can't have their own names."""
    return f"{column.name}_is" if column.name in queries.OPTIONS else column.name


def folded(text: str) -> str:
    """Without case and accents."""
    text = text.casefold()
    if text.isascii():
        return text
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


def tests(columns: Sequence[Column], wanted: Mapping[str, str], *, has_periods: bool) -> dict[int, Test]:
    """By the column's place. An unknown option is refused only if it seems meant for us."""
    places = {option_of(column): place for place, column in enumerate(columns)}
    for name in sorted(wanted.keys() - places.keys()):
        if has_periods and name.lower() in _PERIOD_WORDS:
            raise BadQuery(
                name, f"There is no option {quoted(name)}. Choose days with period, or from and to."
            )
        if alike := difflib.get_close_matches(name.lower(), [*queries.OPTIONS, *places], 1, 0.8):
            raise BadQuery(name, f"There is no option {quoted(name)}. Did you mean {quoted(alike[0])}?")
    return {
        place: _test(columns[place], name, wanted[name]) for name, place in places.items() if name in wanted
    }


def _test(column: Column, option: str, text: str) -> Test:
    if column.kind is Kind.DAY:
        first, last = (day.isoformat() for day in queries.days(option, text))
        return lambda cell: cell is not None and first <= cell <= last
    if column.kind is Kind.INSTANT:
        if len(text) <= len("2025-10-26"):
            raise BadQuery(option, f"{quoted(text)} is not a time. Choose days with period, or from and to.")
        written = column.write(queries.moment(option, text))
        return lambda cell: cell == written
    if column.kind is Kind.NUMBER:
        number = _number(option, text)
        return lambda cell: column.read(cell) == number
    return lambda cell: (cell or "").casefold() == text.casefold()


def _number(option: str, text: str) -> Decimal:
    try:
        if (number := Decimal(text)).is_finite():
            return number
    except InvalidOperation:
        pass
    raise BadQuery(option, f"{quoted(text)} is not a number. Write it with a decimal point.")
