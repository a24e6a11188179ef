"""How French writes dates and figures."""

import re

_MONTHS = "jan|fév|mars|avr|mai|jui|aoû|sep|oct|nov|déc"
_FIRST_OF_THE_MONTH = re.compile(rf"(?<![0-9])1(?= (?:{_MONTHS}))")
_BEFORE_A_VOWEL = re.compile(r"\b([dD])e (?=(?:avril|août|octobre)\b)")

_NUMBER = r"[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?"
_UNIT = r"EUR|[kMG]?Wh?|[kMG]i?B|m?Hz|N?m[3³]|°C|min|h|s|%"
_SIGN = r"[-+−±×÷*/=<>≤≥→()]"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})(?![.,]?[0-9])|(?:{_UNIT})(?!\w)|{_SIGN}|\s|[,;] |\.$")


def first_of_the_month(date: str) -> str:
    return _FIRST_OF_THE_MONTH.sub("1er", date)


def elided(text: str) -> str:
    """A translation can't know whether the month after its `de` starts with a vowel."""
    return _BEFORE_A_VOWEL.sub("\\1\N{RIGHT SINGLE QUOTATION MARK}", text)


def figures(text: str) -> str:
    """`1,500.25 EUR` as `1 500,25 EUR`.

    Text that holds anything but numbers, units and arithmetic comes back as it was, and so does `3.2.7`.
    """
    written, at = [], 0
    while at < len(text):
        if not (token := _TOKEN.match(text, at)):
            return text
        written.append(_number(token[0]) if token["number"] else token[0])
        at = token.end()
    return "".join(written)


def _number(english: str) -> str:
    return english.replace(",", "\N{NARROW NO-BREAK SPACE}").replace(".", ",")
