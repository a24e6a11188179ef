"""How figures, times and states look on every page."""

from collections.abc import Iterable
from datetime import datetime

from django import forms, template
from django.conf import settings
from django.http import QueryDict
from django.utils.html import format_html

from apps.core.models import Role
from apps.core.rules import amounts, calendar
from apps.core.services import language

register = template.Library()
register.filter("say", language.say)

TONES = {
    "success": {"final", "on_time", "taken", "published", "received", "agreed", "ok"},
    "danger": {"refused", "failed", "missing", "mismatch"},
    "warning": {"provisional", "substituted", "late", "flagged", "review", "open"},
    "info": {"queued", "running", "due"},
}


def tones(**states: Iterable[str]) -> None:
    """Lets an app give its own states a colour: tones(success=["concluded"])."""
    for tone, names in states.items():
        TONES[tone].update(names)


def shown(value: int | None, places: int, least: int | None = None) -> str:
    """A scaled integer with its thousands grouped. Zeros beyond `least` decimals are left out."""
    if value is None:
        return ""
    whole, _, fraction = amounts.fixed(abs(value), places).partition(".")
    if least is not None:
        fraction = fraction.rstrip("0").ljust(least, "0")
    mark = ("," if language.is_french() else ".") if fraction else ""
    whole = f"{int(whole):,}".replace(",", "\N{NARROW NO-BREAK SPACE}")
    return f"{'-' if value < 0 else ''}{whole}{mark}{fraction}"


@register.filter
def grouped(number: int | None) -> str:
    return shown(number, 0)


@register.filter
def kwh(wh: int | None) -> str:
    return shown(wh, 3)


@register.filter
def eur(cents: int | None) -> str:
    return shown(cents, 2)


@register.filter
def percent(value: int) -> str:
    return amounts.percent(value).replace(".", "," if language.is_french() else ".")


@register.filter
def magnitude(value: int) -> int:
    return abs(value)


@register.filter
def when(moment: datetime | None) -> str:
    return f"{calendar.local(moment):%Y-%m-%d %H:%M}" if moment else ""


@register.filter
def role_names(roles: Iterable[str]) -> str:
    return ", ".join(language.say(Role(role).label) for role in roles)


@register.simple_tag
def operator_name() -> str:
    return settings.OPERATOR_NAME


@register.simple_tag
def badge(state: str, label: str = "") -> str:
    tone = next((tone for tone, states in TONES.items() if state in states), "secondary")
    return format_html(
        '<span class="badge bg-{0}-subtle text-{0}-emphasis">{1}</span>', tone, language.say(label or state)
    )


@register.filter
def control(field: forms.BoundField) -> str:
    """A form field's widget with Bootstrap's classes."""
    widget = field.field.widget
    if isinstance(widget, forms.CheckboxInput | forms.RadioSelect):
        name = "form-check-input" if isinstance(widget, forms.CheckboxInput) else "choices"
    else:
        name = "form-select" if isinstance(widget, forms.Select) else "form-control"
    if isinstance(widget, forms.Select | forms.RadioSelect) and language.is_french():
        widget.choices = [
            (
                value,
                language.say(label) if isinstance(label, str) and not hasattr(value, "instance") else label,
            )
            for value, label in widget.choices
        ]
    return field.as_widget(attrs={"class": f"{name} is-invalid" if field.errors else name})


@register.filter
def with_language(query: QueryDict | str, code: str) -> str:
    """The page's query with a choice of language. The page of a server error has no request."""
    changed = query.copy() if isinstance(query, QueryDict) else QueryDict(mutable=True)
    changed["lang"] = code
    return changed.urlencode()
