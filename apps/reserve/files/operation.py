"""The tables of a winter's operation."""

from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.tables import Column
from apps.reserve.files.common import (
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
    Plant,
    SetPoint,
    Stage,
    Trigger,
)
from apps.reserve.rules import timeline
from apps.reserve.services import history, nominating

ACTIVATION = fields.Code("an activation's name", upper=True)

NOMINATIONS = table(
    *("nominations", "SGR nominations", "6.2.1", 79),
    Column("unit", UNIT, refers=known("a plant in reserve_plants", (Plant, "unit"))),
    START,
    Column("pmax_mw", MW, "Pmax Available; 0 while the plant is out.", "pmax_w"),
    optional("programme_mw", MW, stored="programme_w", default=0),
    optional("eur_per_mwh", MARKET_PRICE, "It is checked against the contract's formula.", "price_cents"),
    optional(
        "reason", fields.Text(), "Needed where less than the contracted power is available.", default=""
    ),
    about="A provider nominates by the end of the day before. Later it can only lower what is still to come.",
    senders=PROVIDERS,
    key=("start", "unit"),
    model=Nomination,
    own_rows=nominating.require_own,
    store=nominating.store,
    checks_across_rows=False,
)

METER_VALUES = table(
    *("meter_values", "Reserve meter values", "5.3.1", 80),
    Column(
        "meter",
        UNIT,
        "A plant, or a delivery point.",
        refers=known("a plant or a delivery point", (Plant, "unit"), (DeliveryPoint, "point")),
    ),
    START,
    Column("mw", MEASURED_MW, "A plant's mean injection, or a point's mean offtake.", "w"),
    optional("nominated_mw", MEASURED_MW, "The baseline of a transmission point.", "nominated_w"),
    key=("meter", "start"),
    model=MeterValue,
)

ACTIVATIONS = table(
    *("activations", "Reserve activations", "6.4.3", 81),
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
    key=("activation",),
    model=Activation,
    store=history.store_activations,
)

SET_POINTS = table(
    *("set_points", "Later set points of activations", "6.2.2", 82),
    Column("activation", ACTIVATION, refers=known("an activation", (Activation, "activation"))),
    START,
    Column("mw", MW, stored="w"),
    key=("activation", "start"),
    model=SetPoint,
    check=history.check_set_points,
)
