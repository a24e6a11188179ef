"""The form beside an hour's drawing, which the API reads too."""

from collections.abc import Sequence

import numpy as np
from django import forms
from django.utils.translation import gettext_lazy as _

from apps.flowbased.rules.solver import Floats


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
