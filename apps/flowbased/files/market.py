"""What participants send."""

from apps.core.models import Role
from apps.exchange.rules import fields
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds, references
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.flowbased.files.common import HOUR, HUB, POSITIVE_MW, SINK, SOURCE, Name, optional
from apps.flowbased.models import Bid, Order, Side
from apps.flowbased.services import trading

MOST_MW = MOST_EUR = 100_000
MOST_BIDS = 999


def _party(*roles: Role) -> Column:
    about = "By default, the sender. Only the operator names another."
    return Column("party", fields.PARTY_ID, about, may_be_absent=True, refers=references.party(*roles))


ORDERS = kinds.register(
    TableKind(
        name="flowbased_orders",
        title="Day-ahead orders",
        about="A row for each hour of an order. An hourly order may be accepted in part.",
        section="Flow-Based 7",
        senders=(*trading.PARTICIPANTS, Role.TSO),
        staff=(),
        position=85,
        columns=(
            Column("order", Name(100), stored="name"),
            Column("hub", HUB),
            HOUR,
            Column("side", fields.Choice(tuple(Side.values))),
            Column("mw", POSITIVE_MW, stored="w"),
            Column("eur_per_mwh", fields.Number(2, -MOST_EUR, MOST_EUR, "EUR/MWh"), stored="cents"),
            optional("block", Name(100), "A day's rows with one name here are accepted whole or not at all."),
            _party(*trading.PARTICIPANTS, Role.TSO),
            WITHDRAWN,
        ),
        key=("start", "party", "order"),
        model=Order,
        store=trading.store_orders,
    )
)

BIDS = kinds.register(
    TableKind(
        name="flowbased_bids",
        title="Shadow auction bids",
        about="Standing bids for border capacity. They count only on a day that is decoupled.",
        section="Flow-Based 6.6",
        senders=trading.PARTICIPANTS,
        staff=(),
        position=85,
        columns=(
            HOUR,
            SOURCE,
            SINK,
            Column("bid", fields.Number(0, 1, MOST_BIDS), "The lowest number has priority.", stored="number"),
            Column("mw", fields.Number(0, 1, MOST_MW, "MW")),
            Column("eur_per_mwh", fields.Number(2, 0, MOST_EUR, "EUR/MWh"), stored="cents"),
            _party(*trading.PARTICIPANTS),
            WITHDRAWN,
        ),
        key=("start", "party", "from", "to", "bid"),
        model=Bid,
        store=trading.store_bids,
    )
)
