"""The register's tables."""

from apps.core.models import Role
from apps.exchange.rules import fields
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.metering.files import common
from apps.metering.files.common import POINT_COLUMN, STAFF, SUPPLIER_COLUMN, VALID_FROM
from apps.metering.models import BiogasRight, Contract, Network, PointDetails, Reading, Supply
from apps.metering.rules.points import PROFILES, PointKind
from apps.metering.services import register

NETWORK_COLUMN = Column("network", fields.PARTY_ID, stored="network_id", refers=register.NETWORK)

NETWORKS = kinds.register(
    TableKind(
        name="gas_networks",
        title="Gas networks",
        section="Gas Code 2.3.2.1, 5.5",
        staff=STAFF,
        position=10,
        columns=(
            Column("id", fields.PARTY_ID, "Its operator's party id.", "operator_id", refers=common.A_GRD),
            Column(
                "historical_supplier",
                fields.PARTY_ID,
                "Is allocated what the other suppliers' curves leave.",
                "historical_supplier_id",
                refers=common.A_SUPPLIER,
            ),
            Column(
                "default_supplier",
                fields.PARTY_ID,
                "Supplies a customer who is left without a supplier.",
                "default_supplier_id",
                may_be_empty=True,
                refers=common.A_SUPPLIER,
            ),
        ),
        key=("id",),
        model=Network,
    )
)

CONTRACTS = kinds.register(
    TableKind(
        name="gas_transport_contracts",
        title="Transport contracts",
        about="A run writes a curve for each network and supplier named here.",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=11,
        columns=(Column("number", fields.Text(60)), NETWORK_COLUMN, SUPPLIER_COLUMN, WITHDRAWN),
        key=("number",),
        model=Contract,
        own_rows=register.own_contracts,
    )
)

POINTS = kinds.register(
    TableKind(
        name="gas_points",
        title="Metering points",
        section="Gas Code 4.3.1",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=12,
        columns=(
            Column("idpc", common.IDPC, exported_from="point__idpc"),
            NETWORK_COLUMN,
            Column("kind", fields.Choice(tuple(kind.value for kind in PointKind))),
            Column(
                "profile", fields.Choice(PROFILES), "For a profiled point.", may_be_empty=True, default=""
            ),
            Column(
                "annual_kwh",
                fields.Number(3, 0, 10**10, "kWh", rounded=True),
                "The first estimate, used until the point has readings.",
                "annual_wh",
                may_be_empty=True,
            ),
            Column("meter_number", fields.Text(60), may_be_empty=True, default=""),
            Column("meter_digits", fields.Number(0, 1, 12), "Needed for a rollover.", may_be_empty=True),
            Column("access_contract", fields.Text(60), may_be_empty=True, default=""),
        ),
        key=("idpc",),
        model=PointDetails,
        own_rows=register.own_network,
        store=register.store_points,
    )
)

SUPPLIES = kinds.register(
    TableKind(
        name="gas_supplies",
        title="Supplies",
        about="Who supplies each point. A point without a supply on a day is out of service.",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=13,
        columns=(
            POINT_COLUMN,
            SUPPLIER_COLUMN,
            Column("start", fields.Day(), "The first gas day."),
            Column("end", fields.Day(), "The first gas day without it; empty while open.", may_be_empty=True),
            WITHDRAWN,
        ),
        key=("idpc", "start"),
        model=Supply,
        own_rows=register.own_points,
        check=register.check_supplies,
    )
)

READINGS = kinds.register(
    TableKind(
        name="gas_readings",
        title="Meter readings",
        section="Gas Code 4.4.1",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=14,
        columns=(
            POINT_COLUMN,
            Column("date", fields.Day(), "The index holds at the start of this gas day."),
            Column("index", common.INDEX, stored="litres"),
            Column(
                "rollover",
                fields.YesNo(),
                "The meter passed its highest index since the last reading.",
                may_be_empty=True,
                default=False,
            ),
            Column("correction_factor", common.CORRECTION_FACTOR, "From m³ to Nm³, since the last reading."),
            Column("pcs", common.PCS, "Since the last reading."),
            Column("received_on", fields.Day(), "Decides which stages use the reading."),
            Column(
                "new_meter_index",
                common.INDEX,
                "Where the meter was replaced on that day, the new one's index.",
                "new_meter_litres",
                may_be_absent=True,
            ),
            WITHDRAWN,
        ),
        key=("idpc", "date"),
        model=Reading,
        own_rows=register.own_points,
        store=register.store_readings,
    )
)

BIOGAS_RIGHTS = kinds.register(
    TableKind(
        name="gas_biogas_rights",
        title="Biogas rights",
        about="Rights of one date that total 100% replace the point's earlier ones. Others amend them.",
        section="Gas Code 2.3.2.1",
        senders=(Role.MINISTRY,),
        staff=STAFF,
        position=15,
        columns=(POINT_COLUMN, SUPPLIER_COLUMN, VALID_FROM, Column("percent", fields.PERCENT), WITHDRAWN),
        key=("idpc", "valid_from", "supplier"),
        model=BiogasRight,
        check=register.check_rights,
    )
)
