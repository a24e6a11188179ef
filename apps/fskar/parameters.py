from apps.core.models import Role
from apps.core.services.parameters import Parameter, decimal

DEAD_BAND = Parameter(
    "fskar.dead_band_mhz",
    "The deviation up to which frequency moves no price, in mHz",
    "FSkar 8(2)(b)(i)",
    decimal(3, 1000),
    "20",
)
CAP = Parameter(
    "fskar.cap_mhz",
    "The deviation beyond which the price moves no further, in mHz",
    "FSkar 8(2)(b)(ii)",
    decimal(3, 5000),
    "100",
)
SLOPE = Parameter(
    "fskar.slope_eur_per_mhz",
    "EUR/MWh by which each mHz between the two moves the price",
    "FSkar 8(2)(b)(iii)",
    decimal(2, 1000),
    "2",
)
TOLERANCE = Parameter(
    "fskar.sum_tolerance_mwh",
    "The MWh by which a quarter-hour's exchanges may miss zero, and be flagged instead of refused",
    "FSkar 7",
    decimal(6, 10**4),
    "0.01",
)
FREQUENCY_TSO = Parameter(
    "fskar.frequency_tso", "The TSO designated to send the frequency", "FSkar 3(3)(b)", str, names_a=Role.TSO
)
