from apps.core.services.parameters import Parameter, whole

SOURCE = "Gas Code 3.5.2"

MONTHLY_DAY = Parameter(
    "gas.publish_monthly_day",
    "The working day of M-1 by which the suppliers, reservations and firm profiles are published",
    SOURCE,
    whole(1, 20),
    "9",
)
NOMINATIONS_HOUR = Parameter(
    "gas.publish_nominations_hour",
    "The hour of D-1 by which the sum of the nominations is published",
    SOURCE,
    whole(0, 23),
    "18",
)
INTRADAY_MINUTES = Parameter(
    "gas.publish_intraday_minutes",
    "The minutes within which a renomination, or an hour's consumption, is published",
    SOURCE,
    whole(1, 1440),
    "60",
)
BALANCE_HOUR = Parameter(
    "gas.publish_balance_hour",
    "The hour of D+1 by which the zone's adjustment energy and penalties are published",
    SOURCE,
    whole(0, 23),
    "16",
)
TEMPERATURE_DAYS = Parameter(
    "gas.publish_temperature_days",
    "The days after its own by whose end a temperature is published",
    SOURCE,
    whole(0, 31),
    "1",
)
