"""The four tables of FSkar (article 3(3) and (6))."""

from apps.core.models import Role
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column, Reference
from apps.exchange.services import kinds, references
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.fskar.models import STAFF, Area, AreaPrice, Exchange, Frequency
from apps.fskar.rules import prices
from apps.fskar.services import areas


class Name(fields.Code):
    def parse(self, text: str, style: Style) -> str:
        """A stray full stop would make a block of its own, and NULL join blocks. Both change every price."""
        if text.lower() in ("null", "nan", "none"):
            raise ValueError("The value is missing.")
        return super().parse(text.removesuffix("."), style)


AREA_CODE = Name("an area's name", upper=True)
AREA = Column("area", AREA_CODE, refers=Reference(areas.known, "an area in fskar_areas"))
START = Column("start", Instant())
PRICE = fields.Number(prices.PLACES, -100_000, 100_000, "EUR/MWh", rounded=True)

AREAS = kinds.register(
    TableKind(
        name="fskar_areas",
        title="FSkar areas",
        about="A row holds from its day until the area's next row.",
        section="FSkar 3(3)(a)",
        staff=STAFF,
        position=60,
        columns=(
            Column("area", AREA_CODE),
            Column("block", Name("a block's name", upper=True)),
            Column("valid_from", fields.Day()),
            Column("k_mw_per_hz", fields.Number(3, 0, 100_000, "MW/Hz"), stored="k_kw_per_hz"),
            Column(
                "tso",
                fields.PARTY_ID,
                "Who is billed for the area. By default, the TSO whose id is the area's name.",
                stored="tso_id",
                may_be_absent=True,
                refers=references.party(Role.TSO),
            ),
            Column(
                "has_left",
                fields.YesNo(),
                "1 takes the area out of the settlement from this day.",
                may_be_absent=True,
                default=False,
            ),
            WITHDRAWN,
        ),
        key=("area", "valid_from"),
        model=Area,
    )
)

FREQUENCY = kinds.register(
    TableKind(
        name="fskar_frequency",
        title="FSkar frequency",
        about="Of the TSOs, the one in the parameter fskar.frequency_tso sends it.",
        section="FSkar 3(3)(b)",
        senders=(Role.TSO,),
        staff=STAFF,
        position=61,
        columns=(
            START,
            Column(
                "deviation_mhz",
                fields.Number(3, -2500, 2500, "mHz", rounded=True),
                "The quarter-hour's mean frequency less 50 Hz.",
                stored="deviation_uhz",
            ),
            Column(
                "system_split",
                fields.YesNo(),
                "1 while more than one block is disconnected.",
                may_be_empty=True,
                default=False,
            ),
            WITHDRAWN,
        ),
        key=("start",),
        model=Frequency,
        own_rows=areas.require_designated,
    )
)

EXCHANGES = kinds.register(
    TableKind(
        name="fskar_exchanges",
        title="FSkar exchanges",
        about="Exports are positive. A day's ramps need the schedules just before and after it. An empty "
        "cell leaves a stored value as it is.",
        section="FSkar 3(3)(c)",
        senders=(Role.TSO,),
        staff=STAFF,
        position=62,
        columns=(
            AREA,
            START,
            Column(
                "scheduled_mw",
                fields.Number(6, -100_000, 100_000, "MW", rounded=True),
                stored="scheduled_w",
                may_be_empty=True,
            ),
            Column(
                "measured_mwh",
                fields.Number(6, -25_000, 25_000, "MWh", rounded=True),
                stored="measured_wh",
                may_be_empty=True,
            ),
            WITHDRAWN,
        ),
        key=("start", "area"),
        model=Exchange,
        own_rows=areas.require_own,
        store=areas.store_exchanges,
    )
)

PRICES = kinds.register(
    TableKind(
        name="fskar_prices",
        title="FSkar area prices",
        about="A price that an area lacks stays empty. A single imbalance price goes in either column.",
        section="FSkar 8(2)(a)",
        senders=(Role.TSO,),
        staff=STAFF,
        position=63,
        columns=(
            AREA,
            START,
            Column("day_ahead", PRICE, may_be_empty=True),
            Column("imbalance_short", PRICE, may_be_empty=True),
            Column("imbalance_long", PRICE, may_be_empty=True),
            WITHDRAWN,
        ),
        key=("start", "area"),
        model=AreaPrice,
        own_rows=areas.require_own,
    )
)
