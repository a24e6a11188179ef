"""Numbers and dates as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from apps.core.rules.calendar import MONTH_NAMES, YEARS
from apps.core.rules.words import quoted
from apps.exchange.rules.text import simplified

_SIGNS = str.maketrans({"−": "-", "–": "-"})
_PLAIN = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,2})?")
_TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]+))?")
_OTHER_MARK = {".": ",", ",": "."}

_MIDNIGHT = re.compile(r"[T\s]+(0?0:00(:00(\.0+)?)?|12:00(:00)?\s*[AaPp][Mm]|0?6:00(:00)?)(Z|\+0[012]:?00)?$")
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])\s?([0-9]{1,2})\2\s?([0-9]{4}|[0-9]{2})")
_DAY_NAME_YEAR = re.compile(
    r"(?P<day>[0-9]{1,2})(?:er|st|nd|rd|th|\.)?[-\s]+(?P<month>[^\W\d]+)\.?,?[-\s]+(?P<year>[0-9]{4}|[0-9]{2})"
)
_NAME_DAY_YEAR = re.compile(
    r"(?P<month>[^\W\d]+)\.?\s+(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?,?\s+(?P<year>[0-9]{4})"
)
_MONTHS = (  # not translated
    [name.lower() for name in MONTH_NAMES],
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre".split(),  # noqa: SIM905
    "januar februar marz april mai juni juli august september oktober november dezember".split(),  # noqa: SIM905
)
_EXCEL_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Style:
    """What a file's other values say about one that could be read in two ways."""

    strict: bool = False  # a message: only the Gas Code's own spelling
    decimal_mark: str | None = None
    day_first: bool | None = None


def number_readings(text: str, style: Style) -> list[Decimal]:
    """What a text can mean: nothing, one number, or two where '1.234' is left open."""
    text = text.translate(_SIGNS)
    if match := _TWO_WAYS.fullmatch(text):
        as_decimal, as_thousands = Decimal(text.replace(",", ".")), Decimal(text.replace(match[1], ""))
        if style.decimal_mark is None:
            return [as_decimal, as_thousands]
        return [as_decimal if style.decimal_mark == match[1] else as_thousands]
    if _PLAIN.fullmatch(text):
        return [Decimal(text.replace(",", "."))]
    if match := _GROUPED.fullmatch(text):
        return [Decimal(f"{match[1].replace(match[2], '')}.{match[4] or 0}")]
    return []


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that a column's values prove."""
    marks: set[str] = set()
    open_marks: set[str] = set()
    ungrouped = False
    for text in texts:
        if text.isdigit():
            ungrouped = ungrouped or len(text) > 3
        elif match := _TWO_WAYS.fullmatch(text := text.translate(_SIGNS)):
            open_marks.add(match[1])
        elif _PLAIN.fullmatch(text):
            marks.update(mark for mark in ".," if mark in text)
        elif match := _GROUPED.fullmatch(text):
            marks.update(match[3] or _OTHER_MARK.get(match[2], ""))
    # Beside 1883, the mark in 31.226 can't be one that groups thousands.
    return marks or (open_marks if ungrouped else set())


def day_orders(texts: Iterable[str]) -> set[bool | None]:
    """True where a date proves that the day is first, False the month, and None where it is open."""
    orders: set[bool | None] = set()
    for text in texts:
        if (match := _YEAR_LAST.fullmatch(_MIDNIGHT.sub("", text))) and match[2] != ".":
            first, second = int(match[1]), int(match[3])
            if first != second and min(first, second) <= 12:
                orders.add(True if first > 12 else False if second > 12 else None)
    return orders


def read_date(text: str, style: Style) -> date:
    bare = _MIDNIGHT.sub("", text)
    if re.fullmatch(r"[0-9]{8}", bare):
        return make_date(text, int(bare[:4]), int(bare[4:6]), int(bare[6:]))
    if match := _YEAR_FIRST.fullmatch(bare):
        return make_date(text, int(match[1]), int(match[3]), int(match[4]))
    if match := _YEAR_LAST.fullmatch(bare):
        day, month = int(match[1]), int(match[3])
        if match[2] != "." and day != month:
            if style.day_first is None and max(day, month) <= 12:
                raise ValueError(
                    f"{quoted(text)} could have the day or the month first, and the file's other dates "
                    "don't settle it. Write dates like 2020-10-31."
                )
            if style.day_first is False or (style.day_first is None and month > 12):
                day, month = month, day
        return make_date(text, _year(match[4]), month, day)
    if match := _DAY_NAME_YEAR.fullmatch(bare) or _NAME_DAY_YEAR.fullmatch(bare):
        name = simplified(match["month"])
        found = {number for names in _MONTHS for number, own in enumerate(names, 1) if own.startswith(name)}
        if len(name) >= 3 and len(found) == 1:
            return make_date(text, _year(match["year"]), found.pop(), int(match["day"]))
    if re.fullmatch(r"[3-6][0-9]{4}", bare):  # a spreadsheet's date that lost its format
        return _EXCEL_EPOCH + timedelta(days=int(bare))
    raise ValueError(f"{quoted(text)} is not a date. Write it like 2020-10-31.")


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 70 else 1900)


def make_date(text: str, year: int, month: int, day: int) -> date:
    if year not in YEARS:
        raise ValueError(f"{quoted(text)} is not between {YEARS[0]} and {YEARS[-1]}.")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a day of the calendar.") from None
