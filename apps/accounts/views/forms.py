from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Policy
from apps.core.models import Level, Member, Party, User
from apps.core.rules.errors import PortalError
from apps.core.services.language import say
from apps.core.views.steps import DayField
from apps.exchange.services import delegation, kinds

LEVELS = [
    (Level.VIEWER.value, _("Viewer: reads and downloads")),
    (Level.EDITOR.value, _("Editor: also sends files and fills in forms")),
    (Level.APPROVER.value, _("Approver: also approves and publishes")),
]


def _reason() -> forms.CharField:
    return forms.CharField(
        label=_("Reason"), required=False, max_length=500, help_text=_("Optional. The audit trail keeps it.")
    )


def _password(**options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "current-password"})
    return forms.CharField(label=_("Your password"), strip=False, widget=widget, **options)


class PartyField(forms.ModelChoiceField):
    def __init__(self, label: Any, **options: Any) -> None:
        super().__init__(Party.objects.all(), label=label, **options)

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.name} ({obj.id})"


class ReasonForm(forms.Form):
    reason = _reason()


class PartyForm(forms.Form):
    party = PartyField(_("Party"))


class RightsForm(forms.Form):
    level = forms.TypedChoiceField(
        label=_("Rights"), choices=LEVELS, coerce=int, initial=Level.EDITOR.value, widget=forms.RadioSelect
    )
    is_admin = forms.BooleanField(
        label=_("Administrator"),
        required=False,
        help_text=_("Manages the party's users, tokens and delegations."),
    )


class MemberForm(RightsForm):
    reason = _reason()


class InvitationForm(MemberForm):
    email = forms.EmailField(label=_("Email address"), max_length=254)
    field_order = ["email"]


class TokenForm(RightsForm):
    label = forms.CharField(label=_("What it is for"), max_length=100)
    field_order = ["label"]


def _kind_label(name: str) -> str:
    try:
        return f"{say(kinds.named(name).title)} ({name})"
    except PortalError:  # an answer that only the portal writes
        return name


class DelegationForm(forms.Form):
    provider = PartyField(
        _("Service provider"), help_text=_("Any party. The operator adds one that is missing.")
    )
    kinds = forms.MultipleChoiceField(
        label=_("Kinds of file"), widget=forms.CheckboxSelectMultiple, required=False
    )
    first_day = DayField(
        label=_("First day"), help_text=_("The provider fetches the files that date from this day on.")
    )
    last_day = DayField(label=_("Last day"), required=False, help_text=_("Leave it empty for no end."))
    reason = _reason()

    def __init__(self, party: Party, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        fields: dict[str, Any] = self.fields
        fields["provider"].queryset = Party.objects.exclude(id=party.id)
        groups = [
            (
                _("To send and fetch"),
                [(kind.name, _kind_label(kind.name)) for kind in delegation.sent_by(party)],
            ),
            (_("To fetch"), [(name, _kind_label(name)) for name in delegation.received_by(party)]),
        ]
        fields["kinds"].choices = [group for group in groups if group[1]]


class ProfileForm(forms.Form):
    email = forms.EmailField(
        label=_("Email address"),
        required=False,
        max_length=254,
        help_text=_("For notices, and to reset your password."),
    )
    password = _password(required=False, help_text=_("Only needed to change the address."))
    by_email = forms.MultipleChoiceField(
        label=_("Email me the notices of"), required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, memberships: list[Member], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field: Any = self.fields["by_email"]
        field.choices = [(each.party_id, each.party.name) for each in memberships]
        field.initial = [each.party_id for each in memberships if each.by_email]
        if not memberships:
            del self.fields["by_email"]


class ConfirmForm(forms.Form):
    password = _password()


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=30,
        widget=forms.TextInput({"autocomplete": "one-time-code", "autofocus": True}),
    )


class EnrolForm(CodeForm):
    password = _password()


class ForgottenForm(forms.Form):
    email = forms.EmailField(label=_("Email address"), max_length=254)


class NewPasswordForm(auth_forms.SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = _("At least 12 characters, and not a common password.")


class ChangePasswordForm(NewPasswordForm):
    password = _password()
    field_order = ["password"]


class NewUserForm(auth_forms.UserCreationForm):
    class Meta:
        model = User
        fields = ("username",)
        field_classes = {"username": auth_forms.UsernameField}
        help_texts = {"username": _("The name to sign in with.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = _("At least 12 characters, and not a common password.")


class PolicyForm(forms.Form):
    totp = forms.ChoiceField(
        label=_("Who needs a second factor"), choices=Policy.Required.choices, widget=forms.RadioSelect
    )
    reason = _reason()


class RecoverForm(forms.Form):
    username = forms.CharField(label=_("Username"), max_length=150)
    remove_totp = forms.BooleanField(
        label=_("Also remove the second factor"),
        required=False,
        help_text=_(
            "Only for a user who has lost both the app and the recovery codes. Make sure who is asking."
        ),
    )
    reason = _reason()
