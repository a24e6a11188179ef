from apps.core.services.parameters import Parameter, whole

SECTION = "Gas Code 4.3.2"
GAP_DAYS = Parameter(
    "gas.profile_change_gap_days",
    "Days that must separate two profile changes by the same side",
    SECTION,
    whole(0, 3650),
    "90",
)
ANSWER_DAY = Parameter(
    "gas.profile_answer_day",
    "The last day of M+1 to contest, to answer a request, or to assign in the accelerated procedure",
    SECTION,
    whole(1, 31),
    "15",
)
LATE_CONTEST_DAY = Parameter(
    "gas.profile_accelerated_contest_day",
    "The last day of M+1 to contest in the accelerated procedure",
    SECTION,
    whole(1, 31),
    "25",
)
