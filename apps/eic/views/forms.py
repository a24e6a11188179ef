from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.views.steps import ParsedField
from apps.eic.rules import codes, details


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea(attrs={"rows": 3}))


class ChangeForm(forms.Form):
    long_name = forms.CharField(label=_("Name"), max_length=100, required=False)
    display_name = ParsedField(
        details.display_name,
        label=_("Display name"),
        required=False,
        help_text=_("Up to 16 letters, digits, +, - and _."),
    )
    functions = ParsedField(
        details.functions,
        label=_("Functions"),
        max_length=2000,
        required=False,
        help_text=_("In ENTSO-E's words, with commas between them."),
    )
    postal_code = forms.CharField(label=_("Postal code"), max_length=10, required=False)
    country = ParsedField(
        details.country, label=_("Country"), required=False, help_text=_("Two letters, like LU.")
    )
    vat = ParsedField(details.vat, label=_("VAT number"), required=False)


def _completed(text: str) -> str:
    code = codes.tidied(text)
    if len(code) == codes.LENGTH - 1 and not codes.structure_fault(f"{code}0"):
        return code + codes.check_character(code)
    return code


class RequestForm(ChangeForm):
    long_name = forms.CharField(label=_("Name"), max_length=100)
    code = ParsedField(
        _completed,
        label=_("Code"),
        max_length=40,
        required=False,
        help_text=_("Keep the free code proposed, or type 15 characters and the check character is added."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.order_fields(["long_name", "code"])


class CheckForm(forms.Form):
    q = forms.CharField(label=_("Code or name"), max_length=200)
