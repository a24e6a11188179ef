"""The forms of the pages and of the API. Those that enter rows send them through the door for files."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import numpy as np
from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Level, Party, Role
from apps.core.rules import sheets
from apps.core.rules.errors import Forbidden, PortalError
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import intake
from apps.exchange.services.kinds import Kind
from apps.flowbased.files.grid import ADJUSTMENTS
from apps.flowbased.files.market import BIDS, MOST_BIDS, MOST_EUR, MOST_MW
from apps.flowbased.models import Branch, Step
from apps.flowbased.rules import hours
from apps.flowbased.rules.solver import Floats
from apps.flowbased.services import reviews, trading
from apps.runs.models import Run
from apps.runs.services.options import DayField


def day_field() -> DayField:
    return DayField(label=_("Day"), widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))


class DayForm(forms.Form):
    day = day_field()


class ActionForm(forms.Form):
    """Does something. What a service refuses becomes the form's error."""

    def __init__(self, actor: Actor, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.actor = actor
        self.authorise()

    def authorise(self) -> None:
        raise NotImplementedError

    def act(self, at: datetime) -> None:
        raise NotImplementedError

    def perform(self, at: datetime) -> bool:
        if self.is_valid():
            try:
                self.act(at)
            except Forbidden:
                raise
            except PortalError as error:
                self.add_error(None, str(error))
        return self.is_valid()


class HoursForm(ActionForm):
    """The same row of a table for several hours of a day."""

    kind: Kind
    fields_of_columns: dict[str, str] = {}

    day = day_field()
    first_hour = forms.IntegerField(
        label=_("From hour"), min_value=1, initial=1, help_text=_("1 starts at midnight.")
    )
    last_hour = forms.IntegerField(
        label=_("To hour"),
        min_value=1,
        required=False,
        help_text=_("Included. Empty for the rest of the day."),
    )

    def authorise(self) -> None:
        self.kind.authorise(self.actor)
        self.actor.require(Level.EDITOR, "send files")

    def clean(self) -> None:
        given = self.cleaned_data
        if "day" in given:
            count = len(hours.of_day(given["day"]))
            for name in ("first_hour", "last_hour"):
                if (given.get(name) or 0) > count:
                    self.add_error(name, f"{given['day']} has {count} hours.")
        if (given.get("last_hour") or 99) < given.get("first_hour", 0):
            self.add_error("last_hour", "The last hour is before the first.")

    def row(self) -> dict[str, object]:
        raise NotImplementedError

    def act(self, at: datetime) -> None:
        given, row = self.cleaned_data, self.row()
        starts = hours.of_day(given["day"])[given["first_hour"] - 1 : given["last_hour"]]
        table = sheets.as_csv(["start", *row], ([start, *row.values()] for start in starts))
        # The title tells this entry from an equal one that was made and withdrawn before.
        upload = Upload.of(f"{self.kind.name}.csv", f"# {at.isoformat()}\n".encode() + table)
        (verdict,) = intake.receive([upload], by=self.actor, at=at, kind=self.kind)
        problems = [(each["field"], each["message"]) for each in verdict.message.problems]
        if verdict.outcome == intake.Outcome.FORBIDDEN:
            raise Forbidden(problems[0][1])
        for column, message in dict(reversed(problems)).items():
            field = self.fields_of_columns.get(column, column)
            self.add_error(field if field in self.fields else None, message)


class BidForm(HoursForm):
    kind = BIDS
    fields_of_columns = {"start": "day", "to": "direction"}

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

    def __init__(self, actor: Actor, *args: Any, **kwargs: Any) -> None:
        super().__init__(actor, *args, **kwargs)
        asked = DayForm(self.data if self.is_bound else self.initial)
        pairs = trading.directions(asked.cleaned_data["day"] if asked.is_valid() else date(2199, 1, 1))
        self.fields["direction"].choices = [(f"{a}>{b}", f"{a} → {b}") for a, b in pairs]  # type: ignore[attr-defined]
        if actor.is_operator:
            self.fields["party"] = forms.ModelChoiceField(
                Party.objects.with_role(*trading.PARTICIPANTS), label=_("Party")
            )

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("mw") and self.cleaned_data.get("eur_per_mwh", 0) is None:
            self.add_error("eur_per_mwh", "A bid needs its price.")

    def row(self) -> dict[str, object]:
        given = self.cleaned_data
        source, sink = given["direction"].split(">")
        figures = {"bid": given["bid"], "mw": given["mw"] or 1, "eur_per_mwh": given["eur_per_mwh"] or 0}
        return {
            "from": source,
            "to": sink,
            **figures,
            "party": given.get("party"),
            "withdrawn": int(not given["mw"]),
        }


class AdjustmentForm(HoursForm):
    kind = ADJUSTMENTS

    cnec = forms.ChoiceField(label=_("Critical branch"))
    direction = forms.ChoiceField(
        label=_("Direction"),
        choices=[("both", _("both")), ("direct", _("direct")), ("opposite", _("opposite"))],
    )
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

    def __init__(self, actor: Actor, *args: Any, **kwargs: Any) -> None:
        super().__init__(actor, *args, **kwargs)
        own = (
            Branch.objects.current()
            if actor.is_operator
            else Branch.objects.current().filter(tso__in=[actor.party_id, ""])
        )
        names = own.order_by("cnec").values_list("cnec", flat=True).distinct()
        self.fields["cnec"].choices = [(name, name) for name in names]  # type: ignore[attr-defined]

    def row(self) -> dict[str, object]:
        given = self.cleaned_data
        row = {name: given[name] for name in ("cnec", "direction", "fav_mw", "reason")}
        return row | {
            "no_min_ram": int(given["no_min_ram"]),
            "withdrawn": int(not given["fav_mw"] and not given["no_min_ram"]),
        }


class DecouplingForm(ActionForm):
    day = day_field()
    reason = forms.CharField(label=_("Reason, which is published"), max_length=1000)
    bids_close = forms.DateTimeField(
        label=_("Bids close"),
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}),
        help_text=_("Empty to close them at once."),
    )

    def authorise(self) -> None:
        self.actor.require(Level.APPROVER, "declare a decoupling", Role.TSO)

    def act(self, at: datetime) -> None:
        trading.decouple(**self.cleaned_data, by=self.actor, at=at)


class ReviewForm(ActionForm):
    step = forms.ChoiceField(label=_("These domains are"), choices=Step.choices)
    comment = forms.CharField(
        label=_("Comment"), max_length=1000, required=False, help_text=_("A rejection needs one.")
    )

    def __init__(self, actor: Actor, *args: Any, run: Run, **kwargs: Any) -> None:
        super().__init__(actor, *args, **kwargs)
        self.run = run
        if actor.is_operator:
            self.fields["tso"] = forms.ModelChoiceField(
                Party.objects.with_role(Role.TSO), label=_("For the TSO")
            )

    def authorise(self) -> None:
        self.actor.require(Level.EDITOR, "review a domain", Role.TSO)

    def clean(self) -> None:
        if self.cleaned_data.get("comment") == "" and (
            self.actor.is_operator or self.cleaned_data.get("step") == Step.REJECTED
        ):
            self.add_error("comment", reviews.NEEDS_REASON)

    def act(self, at: datetime) -> None:
        given = self.cleaned_data
        tso = given["tso"] if self.actor.party is None else self.actor.party
        reviews.record(self.run, tso, Step(given["step"]), given["comment"], by=self.actor, at=at)


class SliceForm(forms.Form):
    """Which slice to draw, and the net positions to try. Every field may be left out."""

    def __init__(self, hubs: Sequence[str], data: dict[str, str]) -> None:
        self.hubs = list(hubs)
        across = data.get("across") or next(hub for hub in hubs if hub != data.get("up"))
        up = data.get("up") or next(hub for hub in hubs if hub != across)
        others = [hub for hub in hubs if hub not in (across, up)]
        chosen = {"across": across, "up": up}
        if len(hubs) > 3 and data.get("balancing", "") in ("", across, up):
            chosen["balancing"] = others[0]
        super().__init__(data | chosen)
        labels = {"across": _("Across"), "up": _("Up"), "balancing": _("Balanced by")}
        self.axis_names = list(labels)[: 3 if len(hubs) > 3 else 2]
        for name in self.axis_names:
            self.fields[name] = forms.ChoiceField(label=labels[name], choices=[(hub, hub) for hub in hubs])
        for hub in hubs:
            self.fields[f"np_{hub}"] = forms.FloatField(
                label=f"{hub}, MW", required=False, min_value=-1e6, max_value=1e6
            )

    def clean(self) -> None:
        given = self.cleaned_data
        if "up" in given and given["up"] == given.get("across"):
            self.add_error("up", "Choose two different hubs.")
        empty = [hub for hub in self.hubs if given.get(f"np_{hub}", 0) is None]
        if 1 < len(empty) < len(self.hubs):
            for hub in empty:
                self.add_error(f"np_{hub}", "Only one hub may be left empty.")

    def axis_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.axis_names]

    def position_fields(self) -> list[forms.BoundField]:
        return [self[f"np_{hub}"] for hub in self.hubs]

    def axes(self) -> tuple[int, int, int | None]:
        """The first hubs, where the choice is wrong."""
        chosen = [0, 1, 2]
        if not self.errors.keys() & set(self.axis_names):
            chosen = [self.hubs.index(self.cleaned_data[name]) for name in self.axis_names]
            chosen += [at for at in range(3) if at not in chosen]
        return chosen[0], chosen[1], chosen[2] if len(self.hubs) > 2 else None

    def tried(self) -> Floats | None:
        """A hub that is left empty balances the others."""
        if not self.is_valid():
            return None
        given = np.array([self.cleaned_data[f"np_{hub}"] for hub in self.hubs], dtype=float)
        return None if np.isnan(given).all() else np.where(np.isnan(given), -np.nansum(given), given)
