"""The forms of the pages, which also read the API's requests."""

from functools import partial
from typing import Any

from django import forms
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.utils.translation import gettext_lazy as _

from apps.contracts.files import LOCATION
from apps.contracts.models import Attachment, Designation
from apps.contracts.models.register import KINDS
from apps.contracts.rules.trades import Side
from apps.core.views.steps import DayField, ParsedField
from apps.eic.rules import codes, details
from apps.eic.views.forms import ReasonForm
from apps.exchange.rules import fields
from apps.exchange.rules.spelling import Style
from apps.exchange.views.forms import as_upload

SIDES = {
    Side.SUPPLIER.value: _("supplier"),
    Side.DIFFERENTIAL.value: _("differential"),
    Side.LOSSES.value: _("losses"),
    Side.ABROAD.value: _("neighbouring area"),
    Side.FC_CONS.value: "FC_CONS",
    Side.FC_PROD.value: "FC_PROD",
}


def _cell(field: fields.Field, **options: Any) -> ParsedField:
    """Read as a table's cell is, so that 5 000,00 and 5000.00 both do."""
    return ParsedField(lambda text: field.parse(text, Style()), max_length=60, **options)


def _eic(**options: Any) -> ParsedField:
    return ParsedField(partial(codes.parse, types=codes.PARTY), max_length=40, **options)


def _volume(**options: Any) -> ParsedField:
    return _cell(
        fields.Number(6, 0, 10**9, "MWh"), empty=0, label=_("Estimated volume, in MWh a year"), **options
    )


def _amount() -> ParsedField:
    return _cell(fields.POSITIVE_EUR, label=_("Amount, in EUR"))


class ScanField(forms.FileField):
    widget = forms.FileInput(attrs={"accept": ".pdf,.png,.jpg,.jpeg"})

    def clean(self, data: Any, initial: Any = None) -> Any:
        return as_upload(super().clean(data, initial))


class VolumeForm(forms.Form):
    annual_mwh = _volume()

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        values["annual_wh"] = values.pop("annual_mwh", 0)
        return values


class EligibilityForm(VolumeForm):
    licence = forms.CharField(
        label=_("Supply licence"),
        max_length=200,
        required=False,
        help_text=_("Its reference. Without one, the volume or the number of supply points must qualify."),
    )
    annual_mwh = _volume(required=False)
    points = forms.IntegerField(
        label=_("Number of supply points"), min_value=0, max_value=10**8, required=False
    )

    def clean_points(self) -> int:
        return self.cleaned_data["points"] or 0


class ContractForm(EligibilityForm):
    address = forms.CharField(
        label=_("Postal address"), max_length=500, widget=forms.Textarea(attrs={"rows": 3})
    )
    vat = ParsedField(details.vat, label=_("VAT number"), required=False)
    contact = forms.CharField(label=_("Contact person"), max_length=100)
    email = forms.EmailField(label=_("Email address"), max_length=254)
    language = forms.ChoiceField(
        label=_("Language of the contract"), choices={"en": "English", "fr": "Français"}, required=False
    )

    field_order = [
        "company",
        "address",
        "vat",
        "contact",
        "email",
        "language",
        "licence",
        "annual_mwh",
        "points",
    ]

    def clean_language(self) -> str:
        return self.cleaned_data["language"] or "en"


class ApplicationForm(ContractForm):
    company = ParsedField(lambda text: " ".join(text.split()), label=_("Company"), max_length=200)
    eic = _eic(
        label=_("EIC of the first perimeter"),
        required=False,
        help_text=_("If you have a code already. Otherwise, you request one from your account."),
    )


class AccountForm(forms.Form):
    username = forms.CharField(label=_("Username"), max_length=150, validators=[UnicodeUsernameValidator()])
    password = forms.CharField(
        label=_("Password"),
        max_length=200,
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        help_text=_("At least 12 characters."),
    )


class OfferForm(forms.Form):
    party_id = _cell(
        fields.PARTY_ID,
        label=_("Id of the new party"),
        required=False,
        help_text=_("It names the party in files, and never changes."),
    )


class AnnexForm(EligibilityForm):
    eic = _eic(label=_("EIC of the perimeter"), help_text=_("Issued here, or by any other issuing office."))
    kind = forms.ChoiceField(label=_("Kind"), choices=KINDS, required=False)
    network = forms.CharField(
        label=_("Network"),
        max_length=40,
        required=False,
        help_text=_("For a losses or differential perimeter."),
    )
    annual_mwh = _volume(help_text=_("It sets the guarantee."))
    wished_start = DayField(
        label=_("Start no earlier than"),
        required=False,
        help_text=_("The first day of a month. Empty for the earliest."),
    )

    field_order = ["eic", "kind", "network", "annual_mwh", "points", "licence", "wished_start"]


class SignedCopyForm(forms.Form):
    file = ScanField(
        label=_("Signed copy"), help_text=_("PDF, PNG or JPEG. Only you and the coordinator see it.")
    )


class LetterForm(forms.Form):
    bank = forms.CharField(label=_("Bank"), max_length=200)
    country = ParsedField(
        details.country, label=_("Country of its seat"), help_text=_("Two letters, like LU.")
    )
    amount_eur = _amount()
    expires = DayField(label=_("End of term"), required=False, help_text=_("If the letter names one."))
    first_demand = forms.BooleanField(
        label=_("The bank pays on first demand, irrevocably and without condition"), required=False
    )
    stays_whole = forms.BooleanField(label=_("A call does not lessen the amount guaranteed"), required=False)
    file = ScanField(
        label=_("Scan of the letter"), help_text=_("PDF, PNG or JPEG. Only you and the coordinator see it.")
    )


class CallForm(ReasonForm):
    amount_eur = _amount()
    reference = forms.CharField(label=_("Reference"), max_length=100, required=False)

    field_order = ["amount_eur"]


class RestrictionForm(ReasonForm):
    start = DayField(label=_("First day"), required=False, help_text=_("Empty for today."))


class ReinstatementForm(ReasonForm):
    end = DayField(label=_("First day"), required=False, help_text=_("Empty for today."))


class EndForm(ReasonForm):
    end = DayField(label=_("First day without it"))


def _optional(choices: list[Any]) -> list[Any]:
    return [("", _("As before")), *choices]


class AttachForm(forms.Form):
    location = _cell(LOCATION, label=_("Supply point"))
    network = forms.CharField(label=_("Network"), max_length=40)
    perimeter = _eic(label=_("Perimeter"), required=False, help_text=_("Empty for the default supplier's."))
    start = DayField(label=_("First day"))
    direction = forms.ChoiceField(
        label=_("Direction"),
        choices=_optional(Attachment.Direction.choices),
        required=False,
        help_text=_("A new point is a consumption with a load curve (ACC), unless you say otherwise."),
    )
    metering = forms.ChoiceField(
        label=_("Metering"), choices=_optional(Attachment.Metering.choices), required=False
    )


class DetachForm(forms.Form):
    location = _cell(LOCATION, label=_("Supply point"))
    end = DayField(label=_("First day without it"))


class DesignationForm(forms.Form):
    duty = forms.ChoiceField(label=_("Duty"), choices=Designation.Duty.choices)
    network = forms.CharField(
        label=_("Network"), max_length=40, required=False, help_text=_("Empty for every network.")
    )
    perimeter = _eic(label=_("Perimeter"))
    valid_from = DayField(label=_("Valid from"))


class TradeForm(forms.Form):
    delivering = forms.ChoiceField(label=_("Delivering"), choices=SIDES)
    receiving = forms.ChoiceField(label=_("Receiving"), choices=SIDES)
    valid_from = DayField(label=_("Valid from"))
    allowed = forms.BooleanField(label=_("Allowed"), required=False)


class WordingForm(forms.Form):
    text = forms.CharField(label=_("Text"), max_length=200_000, widget=forms.Textarea(attrs={"rows": 28}))


def suggest(form: forms.Form, name: str, options: dict[str, str]) -> None:
    """Shows a text field as a list to choose from. What may be chosen is still the service's to say."""
    field = form.fields[name]
    field.widget = forms.Select(choices=[*([] if field.required else [("", "–")]), *options.items()])
