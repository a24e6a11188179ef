"""The tables of a winter's operation."""

from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.tables import Column
from apps.reserve.files.common import (
    BRP,
    MARKET_PRICE,
    MEASURED_MW,
    MINUTES,
    MW,
    PROVIDERS,
    START,
    UNIT,
    known,
    optional,
    table,
)
from apps.reserve.files.tenders import ContractName
from apps.reserve.models import (
    Activation,
    Contract,
    DeliveryPoint,
    MeterValue,
    Nomination,
    Perimeter,
    Plant,
    SetPoint,
    Stage,
    Trigger,
    WeekPrice,
)
from apps.reserve.rules import timeline
from apps.reserve.services import history, nominating

ACTIVATION = fields.Code("an activation's name", upper=True)
A_PLANT = Column("unit", UNIT, refers=known("a plant in reserve_plants", (Plant, "unit")))
METER = Column(
    "meter",
    UNIT,
    "A plant, or a delivery point.",
    refers=known("a plant or a delivery point", (Plant, "unit"), (DeliveryPoint, "point")),
)

NOMINATIONS = table(
    "nominations",
    "SGR nominations",
    A_PLANT,
    START,
    Column("pmax_mw", MW, "Pmax Available; 0 while the plant is out.", "pmax_w"),
    optional("programme_mw", MW, stored="programme_w", default=0),
    optional("eur_per_mwh", MARKET_PRICE, "It is checked against the contract's formula.", "price_cents"),
    optional(
        "reason", fields.Text(), "Needed where less than the contracted power is available.", default=""
    ),
    about="A provider nominates by the end of the day before. Later it can only lower what is still to come.",
    senders=PROVIDERS,
    section="6.2.1",
    position=79,
    key=("start", "unit"),
    model=Nomination,
    own_rows=nominating.require_own,
    store=nominating.store,
    checks_across_rows=False,
)

WEEK_PRICES = table(
    "week_prices",
    "Indicative week-ahead prices of plants",
    A_PLANT,
    Column("week", fields.Day(), "Its Monday."),
    Column("incremental_eur_mwh", MARKET_PRICE, stored="incremental_cents"),
    optional("decremental_eur_mwh", MARKET_PRICE, stored="decremental_cents"),
    about="They are shown beside what the contract's formula gives. No payment follows from them.",
    senders=PROVIDERS,
    section="Annex 3",
    position=79,
    key=("unit", "week"),
    model=WeekPrice,
    own_rows=nominating.require_own,
    store=nominating.store_week_prices,
)

PERIMETERS = table(
    "perimeters",
    "Balance perimeters of the reserve's meters",
    METER,
    Column("valid_from", fields.Day()),
    BRP,
    about="Each party gets the corrections of its own plants and transmission points with a month's run.",
    section="6.2.4",
    position=80,
    key=("meter", "valid_from"),
    model=Perimeter,
)

METER_VALUES = table(
    "meter_values",
    "Reserve meter values",
    METER,
    START,
    Column("mw", MEASURED_MW, "A plant's mean injection, or a point's mean offtake.", "w"),
    optional("nominated_mw", MEASURED_MW, "The baseline of a transmission point.", "nominated_w"),
    section="5.3.1",
    position=80,
    key=("meter", "start"),
    model=MeterValue,
)

ACTIVATIONS = table(
    "activations",
    "Reserve activations",
    Column("activation", ACTIVATION),
    Column(
        "contract", ContractName(), refers=known("a contract in reserve_contracts", (Contract, "contract"))
    ),
    Column("reason", fields.Choice(timeline.REASONS)),
    Column("state", fields.Choice(tuple(Stage.values)), "Only an ended or cancelled one can be loaded."),
    Column("notified_at", Instant(0), may_be_empty=True),
    Column("start", Instant(), "Of the effective delivery."),
    Column("end", Instant()),
    Column(
        "set_point_mw", MW, "A plant's first set point. Empty is the contracted power.", "set_point_w", True
    ),
    optional("prolonged_minutes", MINUTES, default=0),
    optional("force_majeure", fields.YesNo(), "It leads to no sanction.", default=False),
    Column(
        "trigger", ACTIVATION, may_be_absent=True, default="", refers=known("a trigger", (Trigger, "trigger"))
    ),
    about="For bringing in and correcting past activations.",
    section="6.4.3",
    position=81,
    key=("activation",),
    model=Activation,
    store=history.store_activations,
)

SET_POINTS = table(
    "set_points",
    "Later set points of activations",
    Column("activation", ACTIVATION, refers=known("an activation", (Activation, "activation"))),
    START,
    Column("mw", MW, stored="w"),
    section="6.2.2",
    position=82,
    key=("activation", "start"),
    model=SetPoint,
    check=history.check_set_points,
)
