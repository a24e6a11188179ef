"""What network operators send: the border, exchanges between networks, aggregates and meter values."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from apps.contracts.files import NETWORK_COLUMN, PERIMETER_COLUMN, STAFF
from apps.contracts.models import OPERATORS, Attachment
from apps.core.models import Actor, Role
from apps.eic.rules.fields import PARTY_EIC
from apps.exchange.rules import fields
from apps.exchange.rules.tables import Column, Reference
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Receipt
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.settlement.files.prices import START
from apps.settlement.models import Aggregate, AggregateKey, BorderLine, BorderPower, Inflow, MeterCurve
from apps.settlement.rules import edifact, mscons, series
from apps.settlement.services import monthly, receiving

KW = fields.Number(3, -(10**8), 10**8, "kW")
VALUE = fields.Number(3, -(10**8), 10**8)
KM = fields.Number(6, 0, 10**4, "km")
LINE = fields.Text(40)
KNOWN_LINE = Reference(receiving.known_lines, "a line in power_border_lines")
METERING = Column("metering", fields.Choice(tuple(Attachment.Metering.values)))
DIRECTION = Column("direction", fields.Choice(tuple(Attachment.Direction.values)))


def _border_rows(actor: Actor) -> pd.DataFrame:
    rows = monthly.frame(BorderPower.objects.current().visible_to(actor), "code", "side")
    lu, de = (rows[rows["side"] == side].rename(columns={"value": side}) for side in ("lu", "de"))
    return lu.merge(de, on=["code", "start"])


def _in_own_unit(rows: pd.DataFrame, is_energy: pd.Series) -> pd.DataFrame:
    return rows.assign(value=rows["value"] // np.where(is_energy, series.WATTS_PER_WH, 1))


def _aggregate_rows(actor: Actor) -> pd.DataFrame:
    rows = monthly.frame(Aggregate.objects.current().visible_to(actor), *receiving.AGGREGATE_KEY)
    return _in_own_unit(rows, rows["metering"] == "SCC")


def _meter_rows(actor: Actor) -> pd.DataFrame:
    rows = monthly.frame(MeterCurve.objects.current().visible_to(actor), "location", "direction", "unit")
    return _in_own_unit(rows, rows["unit"] == series.KWH)


@dataclass(frozen=True, kw_only=True)
class MsconsOrTable(TableKind):
    claims_mscons: bool = False  # a file that only its content identifies needs one kind

    def resemblance(self, head: bytes) -> int:
        return 1000 if self.claims_mscons and edifact.is_interchange(head) else super().resemblance(head)

    def take(self, data: bytes, receipt: Receipt) -> str:
        return (
            receiving.interchange(data, receipt)
            if edifact.is_interchange(data)
            else super().take(data, receipt)
        )


BORDER_LINES = kinds.register(
    TableKind(
        name="power_border_lines",
        title="Border lines",
        section="Balance Manual 5.2.3",
        senders=(Role.POWER_TSO,),
        staff=STAFF,
        position=51,
        columns=(
            Column("line", LINE, stored="code"),
            Column("length_lu_km", KM, "On this side of the border.", "length_lu"),
            Column("length_de_km", KM, "On the other side.", "length_de"),
            Column("start", fields.Day(), "Its first day in service, if it was added.", may_be_absent=True),
            Column("end", fields.Day(), "Its first day out of service.", may_be_absent=True),
            WITHDRAWN,
        ),
        key=("line",),
        model=BorderLine,
        store=receiving.border_lines,
    )
)

BORDER = kinds.register(
    TableKind(
        name="power_border",
        title="Border measurements",
        about="Mean power into the area, measured at each end of each line.",
        section="Balance Manual 5.2.3",
        senders=(Role.POWER_TSO,),
        staff=STAFF,
        position=52,
        columns=(
            Column("line", LINE, stored="code", refers=KNOWN_LINE),
            START,
            Column("lu_kw", KW, stored="lu"),
            Column("de_kw", KW, stored="de"),
            WITHDRAWN,
        ),
        key=("line", "start"),
        store=receiving.border,
        stored_rows=_border_rows,
    )
)

EXCHANGES = kinds.register(
    TableKind(
        name="power_exchanges",
        title="Exchanges between networks",
        about="Mean power into a network from the one upstream. The operator of either sends it.",
        section="Balance Manual 5.2.6",
        senders=OPERATORS,
        staff=STAFF,
        position=53,
        columns=(NETWORK_COLUMN, START, Column("kw", KW, stored="value"), WITHDRAWN),
        key=("network", "start"),
        own_rows=receiving.own_inflows,
        store=receiving.inflows,
        stored_rows=lambda actor: monthly.frame(Inflow.objects.current().visible_to(actor), "network"),
    )
)

KEYS = kinds.register(
    TableKind(
        name="power_aggregate_keys",
        title="Keys of aggregates",
        about="How an MSCONS file names each aggregate. Its receiver is power.coordinator_eic.",
        section="Balance Manual 8.2.5",
        staff=STAFF,
        position=54,
        columns=(
            Column("pod", mscons.LOCATION, "The virtual POD, in LOC+172."),
            Column("obis", fields.Text(40), "The OBIS number, in PIA+5."),
            Column("sender", PARTY_EIC, "The network operator's EIC, in UNB."),
            *(NETWORK_COLUMN, PERIMETER_COLUMN, METERING, DIRECTION, WITHDRAWN),
        ),
        key=("pod", "obis"),
        model=AggregateKey,
    )
)

AGGREGATES = kinds.register(
    MsconsOrTable(
        name="power_aggregates",
        title="Aggregated load curves",
        about=(
            "Also reads MSCONS with the keys in power_aggregate_keys. "
            "Only the coordinator corrects an invoiced month."
        ),
        section="Balance Manual 8.2.1 to 8.2.6",
        senders=OPERATORS,
        staff=STAFF,
        position=55,
        columns=(
            *(NETWORK_COLUMN, PERIMETER_COLUMN, METERING, DIRECTION, START),
            Column("value", VALUE, "kW for ACC, kWh for SCC."),
            WITHDRAWN,
        ),
        key=(*receiving.AGGREGATE_KEY, "start"),
        own_rows=receiving.own_aggregates,
        store=receiving.aggregates,
        stored_rows=_aggregate_rows,
    )
)

METER_VALUES = kinds.register(
    MsconsOrTable(
        name="power_meter_values",
        title="Meter values",
        about="Also reads MSCONS as it is. Summed by attachment for a network that sends no aggregates.",
        section="Balance Manual 8.2.2",
        senders=OPERATORS,
        staff=STAFF,
        position=56,
        claims_mscons=True,
        columns=(
            Column("location", mscons.LOCATION),
            START,
            Column("value", VALUE),
            Column("unit", fields.Choice((series.KWH, series.KW))),
            Column(
                "direction",
                DIRECTION.field,
                "Empty for that of its attachment.",
                may_be_absent=True,
                default="",
            ),
            WITHDRAWN,
        ),
        key=("location", "direction", "start"),
        store=receiving.meter_values,
        stored_rows=_meter_rows,
    )
)
