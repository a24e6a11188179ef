"""The tables of the electricity market's register."""

from decimal import Decimal

from apps.contracts.models import OPERATORS, Attachment, Designation, Guarantee, Network, Perimeter, TradeRule
from apps.contracts.rules.perimeters import Kind
from apps.contracts.rules.trades import Side
from apps.contracts.services import loading
from apps.core.models import Role
from apps.eic.rules.fields import PARTY_EIC, Country
from apps.exchange.rules import fields
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds, references
from apps.exchange.services.tables import WITHDRAWN, TableKind

STAFF = (Role.POWER_COORDINATOR,)
NETWORK_ID = fields.Code("a network's id")
LOCATION = fields.Code("a supply point's number", upper=True)
SIDE = fields.Choice(tuple(side.value for side in Side))

NETWORK_COLUMN = Column("network", NETWORK_ID, refers=loading.NETWORK)
PERIMETER_COLUMN = Column("perimeter", PARTY_EIC, refers=loading.PERIMETER)
START = Column("start", fields.Day(), "The first day.")
END = Column("end", fields.Day(), "The first day after it; empty while open.", may_be_empty=True)
VALID_FROM = Column("valid_from", fields.Day())


def _network_or_none(about: str) -> Column:
    return Column("network", NETWORK_ID, about, may_be_empty=True, default="", refers=loading.NETWORK)


NETWORKS = kinds.register(
    TableKind(
        name="power_networks",
        title="Electricity networks",
        section="Balance Manual 5.2",
        staff=STAFF,
        position=40,
        columns=(
            Column("id", NETWORK_ID, stored="code"),
            Column("operator", fields.PARTY_ID, stored="operator_id", refers=references.party(*OPERATORS)),
            Column(
                "upstream",
                fields.Text(40),
                "The network that feeds it; empty for the transmission network.",
                may_be_empty=True,
                default="",
            ),
            Column(
                "differential_supplies",
                fields.YesNo(),
                "Customers are supplied from its differential perimeter, so its operator is not exempt.",
                may_be_absent=True,
            ),
        ),
        key=("id",),
        model=Network,
        store=loading.store_networks,
    )
)

PERIMETERS = kinds.register(
    TableKind(
        name="power_perimeters",
        title="Balance perimeters",
        about="A loaded perimeter is active as it stands, without an application.",
        section="Balance Manual 6.2, 6.6",
        staff=STAFF,
        position=41,
        columns=(
            Column("eic", PARTY_EIC),
            Column(
                "party",
                fields.PARTY_ID,
                stored="party_id",
                refers=references.party(Role.POWER_BRP, *OPERATORS),
            ),
            Column("kind", fields.Choice(tuple(kind.value for kind in Kind))),
            _network_or_none("For a losses or differential perimeter."),
            START,
            END,
            Column(
                "estimated_gwh",
                fields.Number(9, 0, 10**6, "GWh"),
                "A year's volume, which sets the guarantee until a year is settled.",
                "estimated_wh",
                may_be_absent=True,
            ),
        ),
        key=("eic",),
        model=Perimeter,
        store=loading.store_perimeters,
    )
)

GUARANTEES = kinds.register(
    TableKind(
        name="power_guarantees",
        title="Bank guarantees",
        about="The letters that the coordinator holds. Each is on first demand.",
        section="Balance Manual 6.5",
        staff=STAFF,
        position=42,
        columns=(
            PERIMETER_COLUMN,
            Column("bank", fields.Text()),
            Column("country", Country(), "Of the bank's seat, in the European Union."),
            Column("amount_eur", fields.Number(2, Decimal("0.01"), 10**11, "EUR"), stored="cents"),
            START,
            Column(
                "end",
                fields.Day(),
                "The day on which the letter was replaced or given back. A letter has no end of term.",
                may_be_empty=True,
            ),
            Column(
                "reducing",
                fields.YesNo(),
                "A call lessens what the bank owes; 1 unless stated.",
                may_be_absent=True,
            ),
            WITHDRAWN,
        ),
        key=("perimeter", "start"),
        model=Guarantee,
        store=loading.store_guarantees,
    )
)

ATTACHMENTS = kinds.register(
    TableKind(
        name="power_attachments",
        title="Attachments of supply points",
        about="A point that is attached to nothing falls to the differential perimeter.",
        section="Balance Manual 6.7.1",
        senders=OPERATORS,
        staff=STAFF,
        position=43,
        columns=(
            Column("location", LOCATION, "As its meter values name it."),
            NETWORK_COLUMN,
            PERIMETER_COLUMN,
            Column(
                "direction",
                fields.Choice(tuple(Attachment.Direction.values)),
                may_be_absent=True,
                default=Attachment.Direction.CONSUMPTION.value,
            ),
            Column(
                "metering",
                fields.Choice(tuple(Attachment.Metering.values)),
                "With a load curve (ACC), or profiled (SCC).",
                may_be_absent=True,
                default=Attachment.Metering.ACC.value,
            ),
            START,
            END,
            WITHDRAWN,
        ),
        key=("location", "start"),
        model=Attachment,
        own_rows=loading.own_attachments,
        check=loading.check_attachments,
    )
)

DESIGNATIONS = kinds.register(
    TableKind(
        name="power_designations",
        title="Default and last-resort suppliers",
        about="The perimeters declared by the suppliers that the regulator has designated.",
        section="Balance Manual 6.7.2, 6.7.3",
        staff=STAFF,
        position=44,
        columns=(
            Column("duty", fields.Choice(tuple(Designation.Duty.values))),
            _network_or_none("Empty for every network that has no row of its own."),
            PERIMETER_COLUMN,
            VALID_FROM,
            WITHDRAWN,
        ),
        key=("duty", "network", "valid_from"),
        model=Designation,
        store=loading.store_designations,
    )
)

TRADES = kinds.register(
    TableKind(
        name="power_trade_rules",
        title="Changes to the allowed trades",
        about="Each row opens or closes one cell of the matrix, from its day.",
        section="Balance Manual 6.6.7",
        staff=STAFF,
        position=45,
        columns=(
            Column("delivering", SIDE),
            Column("receiving", SIDE),
            VALID_FROM,
            Column("allowed", fields.YesNo()),
            WITHDRAWN,
        ),
        key=("delivering", "receiving", "valid_from"),
        model=TradeRule,
    )
)
