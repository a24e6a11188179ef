"""The messages and tables of readings, and what else is known of a point."""

import pandas as pd
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Role
from apps.core.services import bulk
from apps.exchange.rules import fields
from apps.exchange.rules.tables import Column
from apps.exchange.services import intake
from apps.exchange.services import kinds as exchange_kinds
from apps.exchange.services.tables import TableKind
from apps.metering.files import common
from apps.metering.services import register
from apps.points.models import Entry, HourlyTemperature, Quality, ReadingType, Review, Terms
from apps.points.services import curves, kinds, messages, processes, receiving, slots, temperatures
from apps.points.services.actions import Opening
from apps.profiling.files import CELSIUS

# After the processes' messages: a reading sent in the same minute follows the decision that it goes with.
kinds.register(
    (messages.READING, receiving.receive_reading), (messages.CAP, receiving.receive_cap), position=90
)
intake.on_verdict(curves.copy_to_clearing)

_FROM_REGISTER = ("meter_data", "profile")
_OPENINGS = (
    Opening(
        name="reading",
        label=_("Enter a reading"),
        about=_(
            "The supplier gets the index and the new CAP. To replace a meter or correct its quantities, "
            "enter its removal and then its fitting."
        ),
        message=messages.READING,
        asks=tuple(slot for slot in messages.READING.slots if slot.title and slot.key not in _FROM_REGISTER),
        usual={"type": ReadingType.REGULAR, "unit": slots.CUBIC_METRES, "quality": Quality.MEASURED},
        addressee=lambda site: site.supplies[-1].supplier_id if site.supplies else None,
    ),
    Opening(
        name="cap",
        label=_("Send an estimated CAP"),
        about=_("For a point with too few readings. Otherwise each reading sends its own."),
        message=messages.CAP,
        asks=messages.CAP.some("idpc", "day", "cap"),
    ),
)
processes.OPENINGS |= {opening.name: opening for opening in _OPENINGS}


def _entered(actor: Actor) -> pd.DataFrame:
    taken = Entry.objects.visible_to(actor).filter(state=Review.TAKEN, extrapolated=False).order_by("id")
    columns = ("point__idpc", "date", "type", "litres", "rollover", "correction_factor", "pcs", "quality")
    rows = bulk.read(taken, *columns, "new_meter_litres").rename(columns={"date": "day"})
    rows["litres"] = rows["litres"].mask(rows["type"] == ReadingType.FITTING, rows["new_meter_litres"])
    return rows.drop_duplicates(["point__idpc", "day", "type"], keep="last").assign(meter_number="")


NEW_READINGS = exchange_kinds.register(
    TableKind(
        name="gas_new_readings",
        title="New meter readings",
        about="Each row is checked and announced like a releve_index. Past readings go in gas_readings.",
        section="Gas Code 6.3.1.2",
        senders=(Role.GAS_DSO,),
        staff=(),
        position=30,
        columns=(
            common.POINT_COLUMN,
            Column("date", fields.Day(), "The index holds at the start of this gas day.", "day"),
            Column("type", messages.READING.slot("type").field, may_be_empty=True, default="1"),
            Column("index", common.INDEX, stored="litres"),
            Column("rollover", fields.YesNo(), may_be_absent=True, default=False),
            Column(
                "correction_factor", common.CORRECTION_FACTOR, "By default, the last.", may_be_absent=True
            ),
            Column("pcs", common.PCS, "By default, the last.", may_be_absent=True),
            Column("quality", slots.QUALITY.field, may_be_absent=True, default="M"),
            Column("meter_number", fields.Text(60), "Of a meter that is fitted.", may_be_absent=True),
        ),
        key=("idpc", "date", "type"),
        own_rows=register.own_points,
        store=receiving.store_readings,
        stored_rows=_entered,
    )
)

TERMS = exchange_kinds.register(
    TableKind(
        name="gas_point_terms",
        title="Terms of points",
        about="What the Code's messages say of a point beyond gas_points.",
        section="Gas Code 5.2.4, 5.3",
        senders=(Role.GAS_DSO,),
        staff=common.STAFF,
        position=20,
        columns=(
            common.POINT_COLUMN,
            Column("installed_kw", slots.POWER.field, stored="installed_w", may_be_empty=True),
            Column("reading_frequency", slots.FREQUENCY.field, may_be_empty=True, default=""),
            Column("meter_data", fields.Text(), "Like G6 - BGZ - DS.", may_be_absent=True, default=""),
            Column(
                "multi_supplier",
                fields.YesNo(),
                "The customer takes part as a secondary supplier, and changes suppliers by its forms.",
                may_be_absent=True,
                default=False,
            ),
        ),
        key=("idpc",),
        model=Terms,
        own_rows=register.own_points,
    )
)

HOURLY_TEMPERATURES = exchange_kinds.register(
    TableKind(
        name="hourly_temperatures",
        title="Hourly temperatures",
        about="Each complete day sets its mean in the temperatures table.",
        section="Gas Code 4.6",
        senders=(Role.GAS_TSO,),
        staff=common.STAFF,
        position=21,
        columns=(
            Column("date", fields.Day()),
            Column("hour", fields.Number(0, 1, 25), "The hour of the gas day, from 1."),
            Column("celsius", CELSIUS),
        ),
        key=("date", "hour"),
        model=HourlyTemperature,
        store=temperatures.store,
    )
)
