"""The month grid as a form, for the page and the API alike."""

from datetime import date
from typing import Any

import numpy as np
from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.rules import amounts
from apps.core.rules.gasdays import GasMonth
from apps.exchange.rules import fields, spelling
from apps.quantity_splits.rules.trades import Declaration


class NumberField(forms.CharField):
    """Reads a number as a spreadsheet writes it, and gives an integer of its last place."""

    def __init__(self, number: fields.Number, style: spelling.Style, **options: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "size": 12})
        super().__init__(widget=widget, max_length=40, **options)
        self.number, self.style = number, style

    def clean(self, value: Any) -> int | None:
        text = super().clean(value)
        try:
            return self.number.parse(text, self.style) if text else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


def day_field(day: date) -> str:
    return f"day_{day.day}"


def as_text(value: int | None, places: int) -> str:
    """Never with exactly three decimals, which could be read as thousands."""
    text = "" if value is None else amounts.trimmed(value, places)
    return f"{text}0" if len(text.partition(".")[2]) == 3 else text


def as_data(month: GasMonth, daily_wh: Any, percent: int | None) -> dict[str, str]:
    days = {day_field(day): as_text(wh, 3) for day, wh in zip(month.days, daily_wh, strict=True)}
    return days | {"percent": as_text(percent, amounts.PERCENT_PLACES)}


class GridForm(forms.Form):
    """A draft may have empty days. A form that is submitted may not: zero must be meant."""

    def __init__(
        self,
        month: GasMonth,
        data: Any = None,
        *,
        complete: bool = False,
        mark: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(data, use_required_attribute=False, **options)
        self.month = month
        marks = spelling.decimal_marks(
            [str((data or {}).get(day_field(day), "")).strip() for day in month.days]
        )
        style = spelling.Style(decimal_mark=mark or (marks.pop() if len(marks) == 1 else None))
        for day in month.days:
            self.fields[day_field(day)] = NumberField(
                fields.POSITIVE_KWH,
                style,
                label=str(day),
                required=complete,
                error_messages={"required": _("Enter a volume, or 0.")},
            )
        self.fields["percent"] = NumberField(
            fields.PERCENT,
            spelling.Style(decimal_mark=mark),
            label=_("Modulation, %"),
            required=complete,
            error_messages={"required": _("Enter a percentage, or 0.")},
        )

    @property
    def daily_wh(self) -> list[int | None]:
        return [self.cleaned_data[day_field(day)] for day in self.month.days]

    @property
    def declaration(self) -> Declaration:
        return Declaration(np.array(self.daily_wh, dtype=np.int64), self.cleaned_data["percent"])


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        help_text=_("Both suppliers read it, and it stands on their statements."),
        max_length=1000,
        widget=forms.Textarea({"rows": 2}),
    )
