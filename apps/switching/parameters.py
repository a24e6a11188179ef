from apps.core.models import Role
from apps.core.services.parameters import Parameter, whole

SECTION = "Gas Code 5.2.5"
ANSWER_DAYS = Parameter(
    "gas.switch_answer_days",
    "Working days in which a request is registered or rejected",
    SECTION,
    whole(1, 20),
    "5",
)
OPPOSITION_DAY = Parameter(
    "gas.switch_opposition_day", "The last working day of M+1 for an opposition", SECTION, whole(1, 20), "10"
)
ACCEPTANCE_DAY = Parameter(
    "gas.switch_acceptance_day", "The last working day of M+1 for the acceptance", SECTION, whole(1, 23), "15"
)
INDEX_DAY = Parameter(
    "gas.switch_index_day",
    "The working day of M+2 before which the extrapolated index is sent, and of M+3 for its control",
    SECTION,
    whole(2, 20),
    "10",
)
AUTOMATIC = Parameter(
    "gas.switch_automatic_acceptance",
    "1 accepts an unopposed switch without the GRD's staff",
    "Gas Code 5.2.4",
    whole(0, 1),
    "0",
    per=Role.GAS_DSO,
)
