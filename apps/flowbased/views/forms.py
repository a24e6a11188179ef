"""The forms of the steps. Each `complete` adds what depends on the actor or on stored data."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Party, Role
from apps.core.views.steps import ParsedField
from apps.flowbased.files.market import MOST_BIDS, MOST_EUR, MOST_MW
from apps.flowbased.models import Branch, Direction, Step
from apps.flowbased.rules import hours
from apps.flowbased.services import days, trading
from apps.runs.services.options import DayField


class DayForm(forms.Form):
    day = DayField(label=_("Day"), widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))

    def chosen(self) -> date:
        """By default, the latest day."""
        return self.cleaned_data["day"] if self.is_valid() else days.latest(timezone.now())


def _offer(form: forms.Form, name: str, choices: list[tuple[str, str]]) -> None:
    field: Any = form.fields[name]
    field.choices = choices


def _ask_the_operator(form: forms.Form, name: str, parties: QuerySet[Party], actor: Actor) -> None:
    """The operator says for whom it acts. Anyone else acts for its own party."""
    if actor.is_operator:
        form.fields[name] = forms.ModelChoiceField(parties, label=form.fields[name].label)
    else:
        del form.fields[name]


class HoursForm(DayForm):
    """The same row of a table for several hours of a day."""

    first_hour = forms.IntegerField(
        label=_("From hour"), min_value=1, initial=1, help_text=_("1 starts at midnight.")
    )
    last_hour = forms.IntegerField(
        label=_("To hour"),
        min_value=1,
        required=False,
        help_text=_("Included. Empty for the rest of the day."),
    )

    def clean(self) -> None:
        given = self.cleaned_data
        if "day" in given:
            count = len(hours.of_day(given["day"]))
            for name in ("first_hour", "last_hour"):
                if (given.get(name) or 0) > count:
                    self.add_error(name, f"{given['day']} has {count} hours.")
        if given.get("last_hour") and given["last_hour"] < given.get("first_hour", 0):
            self.add_error("last_hour", "The last hour is before the first.")


class BidForm(HoursForm):
    direction = forms.ChoiceField(label=_("Direction"))
    bid = forms.IntegerField(
        label=_("Bid number"),
        min_value=1,
        max_value=MOST_BIDS,
        initial=1,
        help_text=_("The lowest has priority. A number that you have used changes that bid."),
    )
    mw = forms.IntegerField(label="MW", min_value=0, max_value=MOST_MW, help_text=_("0 withdraws the bid."))
    eur_per_mwh = forms.DecimalField(
        label=_("Price, EUR/MWh"), min_value=0, max_value=MOST_EUR, decimal_places=2, required=False
    )
    party = forms.CharField(label=_("Party"), required=False)

    def complete(self, actor: Actor) -> None:
        pairs = trading.directions(DayForm(self.data if self.is_bound else self.initial).chosen())
        _offer(self, "direction", [(f"{source}>{sink}", f"{source} → {sink}") for source, sink in pairs])
        _ask_the_operator(self, "party", Party.objects.with_role(*trading.PARTICIPANTS), actor)

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("mw") and self.cleaned_data.get("eur_per_mwh", 0) is None:
            self.add_error("eur_per_mwh", "A bid needs its price.")


class AdjustmentForm(HoursForm):
    cnec = forms.ChoiceField(label=_("Critical branch"))
    direction = forms.ChoiceField(label=_("Direction"), choices=Direction.choices)
    fav_mw = forms.DecimalField(
        label=_("FAV, MW"),
        min_value=-MOST_MW,
        max_value=MOST_MW,
        decimal_places=2,
        initial=0,
        help_text=_("Positive reduces the margin. 0 without an exclusion withdraws the adjustment."),
    )
    no_min_ram = forms.BooleanField(label=_("Exclude it from the minimum RAM"), required=False)
    reason = forms.CharField(label=_("Justification for the regulator"), max_length=1000)

    def complete(self, actor: Actor) -> None:
        branches = Branch.objects.current()
        if not actor.is_operator:
            branches = branches.filter(tso__in=[actor.party_id, ""])
        _offer(self, "cnec", list(branches.order_by("cnec").values_list("cnec", "cnec").distinct()))


class DecouplingForm(DayForm):
    hubs = ParsedField(
        lambda text: sorted(set(text.upper().replace(",", " ").split())),
        empty=(),
        label=_("Hubs"),
        required=False,
        max_length=1000,
        help_text=_("Empty for the whole region. Or name some, like BE NL, and the others stay coupled."),
    )
    reason = forms.CharField(label=_("Reason, which is published"), max_length=1000)
    bids_close = forms.DateTimeField(
        label=_("Bids close"),
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}),
        help_text=_("Empty to close them at once."),
    )


class ReviewForm(forms.Form):
    step = forms.ChoiceField(label=_("These domains are"), choices=Step.choices)
    comment = forms.CharField(
        label=_("Comment"), max_length=1000, required=False, help_text=_("A rejection needs one.")
    )
    tso = forms.CharField(label=_("For the TSO"), required=False)

    def complete(self, actor: Actor) -> None:
        _ask_the_operator(self, "tso", Party.objects.with_role(Role.TSO), actor)
