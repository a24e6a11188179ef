"""The charts of a statement."""

from typing import Any

from django.utils.translation import gettext as _

from apps.clearing.services.ledger import Ledger
from apps.core.rules.amounts import Ints

Chart = dict[str, Any]
WHOLE_MONTH = slice(None)


def _chart(
    ledger: Ledger, span: slice, series: dict[str, Ints], band: tuple[str, Ints, Ints] | None = None
) -> Chart:
    def kwh(wh: Ints) -> list[float]:
        return (wh[span] / 1000).tolist()

    chart = {
        "unit": "kWh",
        "times": [int(start.timestamp()) for start in ledger.starts[span]],
        "series": [{"label": label, "values": kwh(wh), "kind": "step"} for label, wh in series.items()],
    }
    if band:
        return chart | {"band": {"label": band[0], "low": kwh(band[1]), "high": kwh(band[2])}}
    return chart


def load(ledger: Ledger, span: slice = WHOLE_MONTH) -> Chart:
    """Nomination against allocation. An allocation outside the band is over the hourly tolerance."""
    if not ledger.statement.is_primary:
        return _chart(ledger, span, {_("Own load"): ledger.account.own})
    nominated, tolerance = ledger.own["nominated"], ledger.own["hi_tolerance"]
    series = {_("Nominated"): nominated, _("Allocated"): ledger.own["allocated"]}
    return _chart(ledger, span, series, (_("Hourly tolerance"), nominated - tolerance, nominated + tolerance))


def cumulative(ledger: Ledger, span: slice) -> Chart:
    tolerance = ledger.own["ci_tolerance"]
    series = {_("CI"): ledger.own["ci"], _("Zone's CI"): ledger.zone["ci"]}
    return _chart(ledger, span, series, (_("Cumulative tolerance"), -tolerance, tolerance))
