"""The messages that accompany a reading (Gas Code 6.3.1)."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from apps.exchange.rules import fields
from apps.metering.files import common
from apps.points.models import ReadingType
from apps.points.services import slots
from apps.points.services.declarations import Declaration, Slot, coded, day


def _of_start(slot: Slot, label: str) -> Slot:
    return replace(slot, key=f"start_{slot.key}", label=label, may_be_empty=True, title="")


READING = Declaration(
    name="releve_index",
    title="A profiled point's reading",
    about="A meter is replaced, or its quantities corrected, by a reading of type 7 and then one of type 8.",
    section="Gas Code 6.3.1.2",
    file_name="releve_index_{receiver}_{idpc}_{sent_on}.csv",
    from_grd=True,
    slots=(
        slots.IDPC,
        slots.METER,
        slots.METER_DATA,
        slots.PROFILE.optional,
        day("Date de relève", _("Date of the reading")),
        coded("type", "Type de relève", _("Type of reading"), ReadingType.choices),
        replace(slots.INDEX, label="Index brut de fin"),
        replace(slots.UNIT, label="Unité de l'index de fin"),
        replace(slots.QUALITY, label="Qualification de l'index de fin"),
        Slot(
            "rollover",
            "Indicateur de passage à zéro",
            fields.YesNo(),
            may_be_empty=True,
            title=_("The meter passed its highest index"),
        ),
        day("Date de début de la période", "", "start_day").optional,
        _of_start(slots.INDEX, "Index brut de début"),
        _of_start(slots.UNIT, "Unité de l'index de début"),
        _of_start(slots.QUALITY, "Qualification de l'index de début"),
        Slot("volume", "Volume brut consommé", common.INDEX).optional,
        Slot(
            "correction_factor",
            "Facteur de correction",
            common.CORRECTION_FACTOR,
            title=_("Correction factor"),
        ).optional,
        Slot("pcs", "PCS", common.PCS, title=_("PCS (kWh/Nm³)")).optional,
        Slot("wh", "Energie consommée", slots.CAP.field).optional,
    ),
)

CAP = Declaration(
    name="cap",
    title="A new forecast of annual consumption (CAP)",
    section="Gas Code 6.3.1.3",
    file_name="CAP_{idpc}_{sent_on}.csv",
    from_grd=True,
    to_clearing=True,
    slots=(
        slots.IDPC,
        slots.METER,
        slots.PROFILE.optional,
        day("Date de début de validité de la CAP", _("Valid from")),
        slots.CAP,
    ),
)
