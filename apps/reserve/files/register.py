"""What providers register."""

from apps.exchange.rules import fields
from apps.exchange.rules.tables import Column
from apps.reserve import parameters
from apps.reserve.files.common import EUR, MINUTES, MW, PARTY, PRICE, PROVIDERS, UNIT, known, optional, table
from apps.reserve.models import CombinedTest, DeliveryPoint, Plant, Portfolio, UnusualDay
from apps.reserve.rules import fuel, points
from apps.reserve.services import register

GJ = fields.Number(3, 0, 10**6, "GJ")
A_PORTFOLIO = Column("unit", UNIT, refers=known("a portfolio in reserve_portfolios", (Portfolio, "unit")))
WARM_UP = Column("warm_up_minutes", MINUTES, "In whole quarter-hours.")
RAMP = Column("ramp_minutes", MINUTES, "In whole quarter-hours.")

PLANTS = table(
    "plants",
    "SGR plants",
    Column("unit", UNIT),
    PARTY,
    Column("pmax_mw", MW, "Pmax Ref, at 15 °C.", "pmax_w"),
    Column("pmin_mw", MW, "Pmin Ref.", "pmin_w"),
    optional("generators", fields.Text(), "Configurations that share one exclude each other.", default=""),
    WARM_UP,
    optional("hot_warm_up_minutes", MINUTES, "Empty where a hot start is no quicker."),
    RAMP,
    optional("swing_minutes", MINUTES, "From Pmin to Pmax.", default=0),
    optional("down_minutes", MINUTES, "The least time between two deliveries.", default=0),
    optional(
        "residual_percent", fields.Number(0, 0, 100, "%"), "Of Pmax, injected in the warm-up.", default=0
    ),
    optional(
        "justification", fields.Text(1000), "Needed for any exception to the Rules' limits.", default=""
    ),
    optional(
        "fuel", fields.Choice(fuel.FUELS), "Without one, the offer's fixed prices are paid.", default=""
    ),
    optional("gj_per_mwh", fields.Number(3, 0, 50, "GJ"), stored="mj_per_mwh", default=0),
    optional("cold_fixed_eur", EUR, stored="cold_fixed_cents", default=0),
    optional("hot_fixed_eur", EUR, stored="hot_fixed_cents", default=0),
    optional("cold_start_gj", GJ, stored="cold_mj", default=0),
    optional("hot_start_gj", GJ, stored="hot_mj", default=0),
    optional("prolongation_gj_h", GJ, stored="prolongation_mj", default=0),
    optional("other_external_eur_mwh", PRICE, stored="other_external_cents", default=0),
    senders=PROVIDERS,
    section="6.2.2",
    position=70,
    key=("unit",),
    model=Plant,
    own_rows=register.require_own_units,
    store=register.store_plants,
)

PORTFOLIOS = table(
    "portfolios",
    "SDR portfolios",
    Column("unit", UNIT),
    PARTY,
    Column("mode", fields.Choice((points.DROP_BY, points.DROP_TO))),
    Column("variant", fields.Choice(tuple(parameters.VARIANTS))),
    WARM_UP,
    RAMP,
    optional("third_category", fields.YesNo(), "Days after a break get their own baseline.", default=False),
    senders=PROVIDERS,
    section="5.3.2",
    position=71,
    key=("unit",),
    model=Portfolio,
    own_rows=register.require_own_units,
    store=register.store_portfolios,
)

POINTS = table(
    "points",
    "SDR delivery points",
    A_PORTFOLIO,
    Column("point", fields.Code("a point's name", upper=True)),
    Column("kind", fields.Choice(points.KINDS)),
    Column("limit_mw", MW, "Its shedding limit, or its unsheddable margin.", "limit_w"),
    optional("max_mw", MW, "What its distribution operator lets it shed.", "most_w"),
    Column("consent", fields.YesNo(), "The grid user has agreed."),
    optional("ich_limit_mw", MW, "Its shedding limit as an interruptible load.", "ich_limit_w"),
    optional("r1_floor_mw", MW, "Its upward primary reserve plus its minimum offtake.", "r1_floor_w"),
    optional("other_service", fields.YesNo(), "It gives another ancillary service.", default=False),
    senders=PROVIDERS,
    section="5.3.1",
    position=72,
    key=("unit", "point"),
    model=DeliveryPoint,
    own_rows=register.require_own_units,
    store=register.store_points,
)

UNUSUAL_DAYS = table(
    "unusual_days",
    "Days left out of baselines",
    A_PORTFOLIO,
    Column("date", fields.Day(), stored="day"),
    Column("reason", fields.Text()),
    section="6.3.1",
    position=73,
    key=("unit", "date"),
    model=UnusualDay,
)

COMBINED_TESTS = table(
    "combined_tests",
    "Combined tests of SDR with another service",
    Column("point", UNIT, refers=known("a delivery point in reserve_points", (DeliveryPoint, "point"))),
    Column("service", fields.Choice(points.SERVICES)),
    Column("date", fields.Day(), stored="day"),
    Column("passed", fields.YesNo(), "Both services met their specifications."),
    optional("findings", fields.Text(1000), default=""),
    about="A point whose last test failed keeps its portfolio out of a selection.",
    section="5.3.1",
    position=73,
    key=("point", "service", "date"),
    model=CombinedTest,
    store=register.store_combined_tests,
)
