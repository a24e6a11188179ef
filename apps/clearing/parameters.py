from apps.core.models import Role
from apps.core.services.parameters import Parameter, decimal, whole

_FINED = {
    "P1": "working day that the list of suppliers is late",
    "P2": "form that is late or missing",
    "P3": "working day that a network's load curve is late",
    "P4": "working day that the zone's imbalances are late",
    "P5": "working day that nominations are late",
    "P6": "working day that the price of adjustment energy is late",
    "P7": "working day that the zone's penalties are late",
    "P8": "working day that a GRD's curves are late",
    "P9": "working day that the Clearing's adjustment amounts are late",
    "P10": "working day that the Clearing's penalties are late",
}
PENALTIES = {
    code: Parameter(
        f"gas.penalty_{code.lower()}",
        f"EUR for each {what}",
        "Gas Code 3.4.3",
        decimal(2, 10**7),
        per=Role.GAS_DSO if code == "P8" else None,
    )
    for code, what in _FINED.items()
}


def _deadlines(name: str, files: str, first: int, later: int) -> tuple[Parameter[int], Parameter[int]]:
    def declare(suffix: str, months: str, day: int) -> Parameter[int]:
        meaning = f"The working day of {months} for {files}"
        return Parameter(f"gas.deadline_{name}{suffix}", meaning, "Gas Code 3.2.8.2", whole(1, 23), str(day))

    return declare("", "M+1", first), declare("_later", "M+3 and M+15", later)


GRT_DEADLINES = _deadlines("grt", "the GRT's files", 6, 8)
GRD_DEADLINES = _deadlines("grd", "the GRDs' curves", 12, 14)
CLEARING_DEADLINES = _deadlines("clearing", "the Clearing's results", 16, 18)

ADJUSTMENT_ALLOWANCE = Parameter(
    "gas.adjustment_check_cents",
    "The cents per supplier and day by which adjustment amounts may differ from the zone's",
    "Gas Code 3.2.7.4",
    whole(0, 10**6),
    "1",
)
REMINDER_DAYS = Parameter(
    "gas.reminder_days",
    "How many working days before a deadline its reminder goes out",
    "Gas Code 3.4.1",
    whole(1, 10),
    "2",
)
