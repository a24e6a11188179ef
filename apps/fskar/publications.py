from collections.abc import Iterator
from datetime import datetime
from functools import partial

from django.utils.translation import gettext_lazy as _

from apps.core.rules import quarters
from apps.fskar.models import SettledDay
from apps.fskar.services import statements
from apps.transparency import declare


def _rows(day_id: int) -> declare.Rows:
    day = SettledDay.objects.get(id=day_id)
    series = zip(day.deviation_uhz, day.split, day.reference, day.component, day.price, strict=True)
    for start, values in zip(quarters.of_day(day.day), series, strict=True):
        yield start, start + quarters.QUARTER, *map(int, values)


def _days(at: datetime) -> Iterator[declare.Edition]:
    for day_id, day, job in SettledDay.objects.binding().order_by("day").values_list("id", "day", "run__job"):
        yield declare.Edition(day, partial(_rows, day_id), day_id, final=job == statements.MONTHLY)


PRICES = declare.Publication(
    slug="fskar-prices",
    topic=declare.Topic.FSKAR,
    title=_("Settlement prices between TSOs"),
    meaning=_("What a MWh of frequency containment or unintended exchange is paid, by quarter-hour."),
    source="FSkar 8",
    span=declare.Span.DAY,
    columns=(
        *declare.INTERVAL,
        declare.scaled("deviation_mhz", _("Frequency deviation"), "mHz", 3),
        declare.number("system_split", _("System split")),
        declare.scaled("reference_eur_mwh", _("Reference price"), "EUR/MWh", 2),
        declare.scaled("component_eur_mwh", _("Frequency component"), "EUR/MWh", 2),
        declare.scaled("eur_per_mwh", _("Settlement price"), "EUR/MWh", 2),
    ),
    chart=declare.Chart("eur_per_mwh", "reference_eur_mwh"),
    editions=_days,
    schedule=_("With each daily run, and final with the month's"),
    links=(declare.Link(_("Prices against frequency"), "fskar-prices"),),
)
