from apps.core.services.parameters import Parameter, whole

MOVE_IN_DAYS = Parameter(
    "gas.move_in_days",
    "Working days after a move-out in which a move-in takes over from its date",
    "Gas Code 5.5",
    whole(0, 60),
    "10",
)
DEFAULT_LIMIT = Parameter(
    "gas.default_supply_limit_kwh",
    "The default supplier takes a business customer only below this yearly consumption",
    "Gas Code 5.5",
    whole(0, 999_999_999),
    "1000000",
)
ANSWER_DAYS = Parameter(
    "gas.service_answer_days",
    "Working days after which an unanswered service order shows as overdue",
    "Gas Code 6.3.3",
    whole(1, 60),
    "5",
)
