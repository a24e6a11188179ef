"""Finds the text in templates: what is marked, and what somebody forgot to mark."""

import ast
import html
import re
from collections.abc import Iterator

from django.utils.translation.template import templatize

from marketportal.translating.found import Found, marked

_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_CALL = re.compile(rf"\b(n?p?gettext|_)\(({_STRING}(?:, *{_STRING})*)")
_NOT_SHOWN = re.compile(
    r"\{% *(blocktranslate|blocktrans|comment)\b.*?\{% *end\1 *%\}|\{#.*?#\}|\{%.*?%\}|\{\{.*?\}\}", re.DOTALL
)
_VERBATIM = re.compile(
    r"""<(script|style|code|pre|kbd)\b.*?</\1>|<(\w+)[^<>]*\btranslate="no".*?</\2>""", re.DOTALL
)
_SPOKEN_ATTRIBUTE = re.compile(r'\b(?:aria-label|title|placeholder|alt)="([^"]*)"')
_SAME_IN_FRENCH = {"marketportal", "Excel", "Wh", "Hz", "Nm", "FSkar", "Clearing"}


def texts(source: str) -> Iterator[Found]:
    for function, arguments in _CALL.findall(templatize(source)):
        if found := marked(function, list(ast.literal_eval(f"({arguments},)"))):
            yield found


def unmarked(source: str) -> Iterator[str]:
    markup = _VERBATIM.sub("<>", _NOT_SHOWN.sub(" ", source))
    for text in (*re.split(r"<[^<>]*>", markup), *_SPOKEN_ATTRIBUTE.findall(markup)):
        shown = " ".join(html.unescape(text).split())
        if set(re.findall(r"(?<![\w./])[A-Z]?[a-z]{2,}(?!\w|\.\w)", shown)) - _SAME_IN_FRENCH:
            yield shown
