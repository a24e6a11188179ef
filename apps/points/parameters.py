from apps.core.models import Role
from apps.core.services.parameters import Parameter, whole

READING_HIGHEST = Parameter(
    "gas.reading_highest_percent",
    "A reading waits for review above this percentage of the expected energy",
    "Gas Code 4.7",
    whole(100, 100_000),
    "500",
)
READING_LOWEST = Parameter(
    "gas.reading_lowest_percent",
    "A reading waits for review below this percentage of the expected energy",
    "Gas Code 4.7",
    whole(0, 100),
    "2",
)
READING_MARGIN = Parameter(
    "gas.reading_margin_kwh",
    "A reading this close to the expected energy is always plausible",
    "Gas Code 4.7",
    whole(0, 10**8),
    "5000",
)
GRACE_DAYS = Parameter(
    "gas.grd_grace_days",
    "Working days for which a GRD may still say yes after its own deadline",
    "Gas Code 4.3.2, 5.2.5",
    whole(0, 60),
    per=Role.GAS_DSO,
)
MATRIX_NOTICE = Parameter(
    "gas.matrix_notice_months",
    "Months by which suppliers must know of a new matrix before it holds",
    "Gas Code 4.7",
    whole(0, 36),
    "3",
)
RETENTION = Parameter(
    "gas.customer_retention_months",
    "Months for which a customer's details are kept once they are out of use",
    "Gas Code 5.2.1",
    whole(0, 600),
    "36",
)
