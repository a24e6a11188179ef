from apps.core.models import Role
from apps.core.services.parameters import Parameter, decimal, whole

THRESHOLD = Parameter(
    "flowbased.sensitivity_percent",
    "The zone-to-zone PTDF from which a branch is critical, in %",
    "Flow-Based 4.1.1",
    decimal(3, 100),
    "5",
)
FRM_COVERS = Parameter(
    "flowbased.frm_covers_percent",
    "The share of the observed errors that a reliability margin covers, in %",
    "Flow-Based 4.1.8",
    decimal(3, 100),
    "90",
    per=Role.TSO,
)
FRM_DAYS = Parameter(
    "flowbased.frm_days",
    "The days before a branch's start whose observed errors give its reliability margin",
    "Flow-Based 4.1.8",
    whole(1, 3660),
    "365",
)
FRM_DEFAULT = Parameter(
    "flowbased.frm_default_percent",
    "The reliability margin of a branch with neither a stated one nor observed errors, in % of Fmax",
    "Flow-Based 4.1.8",
    decimal(3, 100),
    "10",
)
IMBALANCE = Parameter(
    "flowbased.imbalance_mw",
    "The imbalance of a merged grid model that is flagged, in MW",
    "Flow-Based 4.2.1",
    decimal(3, 10**5),
    "1",
)
MIN_RAM = Parameter(
    "flowbased.min_ram_percent",
    "The least margin of a branch at zero exchanges, in % of Fmax",
    "Flow-Based 4.2.5",
    decimal(3, 100),
    "20",
)
MUST_VERIFY = Parameter(
    "flowbased.require_verification",
    "1 if a calculated domain is published only once every TSO with a branch in it has verified it",
    "Flow-Based 4.2.6",
    whole(0, 1),
    "0",
)
SPANNING_HOURS = Parameter(
    "flowbased.spanning_hours",
    "The most consecutive hours that spanning may fill",
    "Flow-Based 4.5",
    whole(0, 6),
    "2",
)
SPANNING_COVERS = Parameter(
    "flowbased.spanning_covers_percent",
    "The percentile of the past reference margins that is a TSO's spanning margin",
    "Flow-Based 4.5",
    decimal(3, 100),
    "90",
)
SPANNING_MARGIN = Parameter(
    "flowbased.spanning_margin_mw",
    "A spanning margin in place of the one from past days, in MW",
    "Flow-Based 4.5",
    decimal(3, 10**5),
    per=Role.TSO,
)


def _positive(text: str) -> float:
    if not (value := decimal(6, 100)(text)):
        raise ValueError("The iteration would never stop at 0. Give a number above it.")
    return float(value)


ATC_STOP = Parameter(
    "flowbased.atc_stop_mw",
    "The ATC iteration stops when no margin moves by more than this, in MW",
    "Flow-Based 4.6",
    _positive,
    "0.001",
)
TOLERANCE = Parameter(
    "flowbased.validation_tolerance_mw",
    "By how much net positions may overload a constraint, or miss a sum of zero, in MW",
    "Flow-Based 11",
    decimal(6, 1000),
    "0.1",
)
