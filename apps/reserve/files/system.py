"""The state of the control area, its markets, and the prices of fuel."""

from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.reserve.files.common import BRP, MARKET_PRICE, MEASURED_MW, START, Name, optional, table
from apps.reserve.models import Balance, DayAhead, Forecast, FuelIndex, LadderStep, Margin, UnservedOrder
from apps.reserve.rules import fuel

VOLUME = fields.Number(6, 0, 50_000, "MW", rounded=True)


class Resolution(fields.Number):
    def parse(self, text: str, style: Style) -> int:
        if (minutes := super().parse(text, style)) % 15:
            raise ValueError(f"{minutes} minutes are not whole quarter-hours.")
        return minutes


EXCHANGE = Column("exchange", Name("an exchange's name", upper=True))
LENGTH = optional(
    "minutes", Resolution(0, 15, 60), "The length of the row's period; 60 by default.", default=60
)

BALANCE = table(
    "balance",
    "Regulation volumes and imbalance prices",
    Column("datetime", Instant(), stored="start"),
    optional("quality_status", fields.Text(40), stored="quality", default=""),
    optional("resolution_code", fields.Choice(("PT15M",)), stored="resolution", default="PT15M"),
    Column("net_regulation_volume", MEASURED_MW, stored="nrv_w", may_be_empty=True),
    Column("system_imbalance", MEASURED_MW, stored="si_w", may_be_empty=True),
    optional("alpha", MARKET_PRICE),
    optional("marginal_incremental_price", MARKET_PRICE, stored="incremental"),
    optional("marginal_decremental_price", MARKET_PRICE, stored="decremental"),
    optional(
        "strategic_reserve_price", MARKET_PRICE, "Where set, the volumes already hold the reserve.", "reserve"
    ),
    Column("positive_imbalance_price", MARKET_PRICE, stored="positive", may_be_empty=True),
    Column("negative_imbalance_price", MARKET_PRICE, stored="negative", may_be_empty=True),
    about="Elia's published file ods047 loads as it is, under any name.",
    section="6.6",
    position=83,
    key=("datetime",),
    model=Balance,
)

MARGINS = table(
    "margins",
    "Regulation margins",
    START,
    Column("incremental_bids_mw", VOLUME, "The upward margin that is not contracted.", "bids_w"),
    optional("upward_mw", VOLUME, "BOV. With BAV, it takes the place of the published NRV.", "upward_w"),
    optional("downward_mw", VOLUME, "BAV.", "downward_w"),
    section="6.7.2",
    position=84,
    key=("start",),
    model=Margin,
)

LADDER = table(
    "price_ladder",
    "Marginal prices by volume",
    START,
    Column("level_mw", MEASURED_MW, "Negative for downward regulation.", "level_w"),
    Column("eur_per_mwh", MARKET_PRICE, stored="cents"),
    section="Annex 2",
    position=85,
    key=("start", "level_mw"),
    model=LadderStep,
)

FORECASTS = table(
    "forecasts",
    "Forecasts of the control area",
    START,
    Column("production_mw", VOLUME, "With net imports.", "production_w"),
    Column("consumption_mw", VOLUME, stored="consumption_w"),
    Column("incremental_bids_mw", VOLUME, stored="bids_w"),
    Column("balancing_mw", VOLUME, "The balancing reserves that are available.", "balancing_w"),
    section="6.4.2",
    position=86,
    key=("start",),
    model=Forecast,
)

DAY_AHEAD = table(
    "day_ahead",
    "Day-ahead results",
    EXCHANGE,
    START,
    Column("eur_per_mwh", MARKET_PRICE, stored="cents"),
    LENGTH,
    optional("unserved_mw", VOLUME, "Demand at the maximum price that was not served.", "unserved_w", 0),
    optional("decoupled", fields.YesNo(), default=False),
    section="6.4.1",
    position=87,
    key=("start", "exchange"),
    model=DayAhead,
)

UNSERVED_ORDERS = table(
    "unserved_orders",
    "Buyers' unserved day-ahead orders",
    EXCHANGE,
    START,
    BRP,
    Column("mw", VOLUME, stored="w"),
    LENGTH,
    about="What an exchange sells of the reserve is shared among these buyers, pro rata.",
    section="6.4.1",
    position=87,
    key=("start", "exchange", "party"),
    model=UnservedOrder,
)

FUEL_PRICES = table(
    "fuel_prices",
    "Prices of fuel and CO2",
    Column("index", fields.Choice(fuel.INDICES)),
    Column("date", fields.Day(), "The first day of delivery for which it holds.", "day"),
    Column("value", fields.Number(6, 0, 5000, rounded=True), stored="millionths"),
    about="Gas is in pence per therm, gbp in EUR per pound, and co2 in EUR per tonne. The other fuels are in "
    "EUR per MWh of electricity. APETRA is in EUR per tonne of fuel oil, and per 1000 l of gas oil. "
    "The week-ahead indices gas_week and co2_week are dated by their week's Monday.",
    section="Annex 3",
    position=88,
    key=("index", "date"),
    model=FuelIndex,
)
