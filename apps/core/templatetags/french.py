"""Takes the place of those of Django's filters and tags that write French wrongly."""

import re
from decimal import Decimal
from typing import Any

from django import template
from django.template import defaultfilters
from django.template.base import Parser, Token
from django.templatetags import i18n

from apps.core.rules import french
from apps.core.services import language

register = template.Library()


@register.filter(expects_localtime=True)
def date(value: Any, pattern: str | None = None) -> str:
    if not language.is_french():
        return defaultfilters.date(value, pattern)
    # Django's `M` capitalises a French month, and writes June as "Jui".
    return french.first_of_the_month(defaultfilters.date(value, pattern and re.sub(r"\bM\b", "N", pattern)))


@register.filter(is_safe=True)
def stringformat(value: Any, pattern: str) -> str:
    """A `Decimal` is a figure for a reader. A float may be a coordinate, and keeps its point."""
    written = defaultfilters.stringformat(value, pattern)
    return french.figures(written) if isinstance(value, Decimal) and language.is_french() else written


class _Elided(template.Node):
    def __init__(self, translated: i18n.BlockTranslateNode) -> None:
        self.translated = translated

    def render(self, context: template.Context) -> str:
        text = self.translated.render(context)
        return french.elided(text) if language.is_french() else text


@register.tag
def blocktranslate(parser: Parser, token: Token) -> template.Node:
    return _Elided(i18n.do_block_translate(parser, token))
