"""The tables of FSkar (articles 3(3), 3(6) and 8(2))."""

import re
import unicodedata
from functools import partial

from apps.core.models import Role
from apps.core.rules.words import quoted
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column, Reference
from apps.exchange.services import kinds, references
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.fskar.models import STAFF, Area, AreaPrice, Exchange, Frequency, Link, LinkExchange, ZonePrice
from apps.fskar.rules import prices
from apps.fskar.services import areas


class Name(fields.Code):
    def parse(self, text: str, style: Style) -> str:
        """A stray full stop or space would make a block of its own, and NULL would join blocks."""
        name = " ".join(unicodedata.normalize("NFKC", text.upper()).removesuffix(".").split())
        if name in ("NULL", "NAN", "NONE", "N/A"):
            raise ValueError("The value is missing.")
        if not re.fullmatch(r"[^\W_][\w ./+&()-]{0,39}", name):
            raise ValueError(
                f"{quoted(text)} can't be {self.what}, which starts with a letter or a digit, and has up to "
                "40 letters, digits, spaces and signs among . / + & ( ) - _"
            )
        return name


AREA_CODE, LINK_CODE = Name("an area's name"), Name("a link's name")
KNOWN_AREA = Reference(areas.known, "an area in fskar_areas")
AREA = Column("area", AREA_CODE, refers=KNOWN_AREA)
START = Column("start", Instant())
PRICE = fields.Number(prices.PLACES, -100_000, 100_000, "EUR/MWh", rounded=True)
EXCHANGED = (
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
)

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
            Column("block", Name("a block's name")),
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
            *EXCHANGED,
            WITHDRAWN,
        ),
        key=("start", "area"),
        model=Exchange,
        own_rows=areas.require_own,
        store=partial(areas.store_exchanges, Exchange, "area"),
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

ZONE_PRICES = kinds.register(
    TableKind(
        name="fskar_zone_prices",
        title="FSkar zone prices",
        about="For an area with several day-ahead prices. Their weighted mean is the area's, wherever "
        "fskar_prices states none.",
        section="FSkar 8(2)(a)(ii)",
        senders=(Role.TSO,),
        staff=STAFF,
        position=63,
        columns=(
            AREA,
            Column("zone", Name("a zone's name")),
            START,
            Column("day_ahead", PRICE, may_be_empty=True),
            Column(
                "weight",
                fields.Number(6, 0, 10**6, rounded=True),
                "How much the price counts, such as the zone's load. By default 1, and 0 leaves it out.",
                may_be_absent=True,
                default=10**6,
            ),
            WITHDRAWN,
        ),
        key=("start", "area", "zone"),
        model=ZonePrice,
        own_rows=areas.require_own,
    )
)

LINKS = kinds.register(
    TableKind(
        name="fskar_links",
        title="FSkar HVDC links",
        about="The links whose TSOs have agreed to settle without the frequency component. A row holds from "
        "its day until the link's next row.",
        section="FSkar 8(2)(b)(viii)",
        staff=STAFF,
        position=64,
        columns=(
            Column("link", LINK_CODE),
            Column("from_area", AREA_CODE, "Its TSO sends the link's exchanges.", refers=KNOWN_AREA),
            Column("to_area", AREA_CODE, refers=KNOWN_AREA),
            Column("valid_from", fields.Day()),
            Column(
                "exempt",
                fields.YesNo(),
                "0 ends the exemption on this day.",
                may_be_absent=True,
                default=True,
            ),
            WITHDRAWN,
        ),
        key=("link", "valid_from"),
        model=Link,
        check=areas.check_links,
    )
)

LINK_EXCHANGES = kinds.register(
    TableKind(
        name="fskar_link_exchanges",
        title="FSkar link exchanges",
        about="The part of two areas' exchanges that an exempt link carries, positive from its from_area. "
        "It is written like fskar_exchanges.",
        section="FSkar 8(2)(b)(viii)",
        senders=(Role.TSO,),
        staff=STAFF,
        position=65,
        columns=(
            Column("link", LINK_CODE, refers=Reference(areas.known_links, "a link in fskar_links")),
            START,
            *EXCHANGED,
            WITHDRAWN,
        ),
        key=("start", "link"),
        model=LinkExchange,
        own_rows=areas.require_own_link,
        store=partial(areas.store_exchanges, LinkExchange, "link"),
    )
)
