"""The documents of the scheduling process, apart from the dialect in which they travel."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from apps.core.rules.amounts import Ints


class Dialect(StrEnum):
    ESS = "ESS"  # ENTSO-E Scheduling System 2.3
    CIM = "CIM"  # IEC 62325-451


class Sort(StrEnum):
    SCHEDULE = "schedule"
    STATUS_REQUEST = "status request"
    ACKNOWLEDGEMENT = "acknowledgement"
    ANOMALY = "anomaly report"
    CONFIRMATION = "confirmation"


class Code(StrEnum):
    """ENTSO-E's reason codes."""

    ACCEPTED = "A01"
    REJECTED = "A02"
    INTERVAL = "A04"
    NO_CONTRACT = "A05"
    SCHEDULE_ACCEPTED = "A06"
    PARTLY_ACCEPTED = "A07"
    NOT_MATCHING = "A09"
    PARTY = "A22"
    AREA = "A23"
    COUNTERPART_MISSING = "A28"
    COUNTERPART_DIFFERS = "A29"
    IMPOSED = "A30"
    RESOLUTION = "A41"
    QUANTITY = "A42"
    INCREASED = "A43"
    DECREASED = "A44"
    SIGNED = "A46"
    POSITION = "A49"
    SERIES_VERSION = "A50"
    VERSION = "A51"
    RECEIVER = "A53"
    UNBALANCED = "A54"
    SERIES_CONFLICT = "A55"
    DEADLINE = "A57"
    MARKET_RULES = "A59"
    MODIFIED = "A63"
    ATTRIBUTE_MISSING = "A69"
    SENDER = "A78"
    PROCESS = "A79"
    UNREADABLE = "A94"
    NOT_YET = "B08"


class Reason(NamedTuple):
    code: str
    text: str = ""


class Flow(StrEnum):
    INTERNAL = "internal"
    IMPORT = "import"
    EXPORT = "export"


class Trade(NamedTuple):
    """Across the border, both parties are the same code (6.2.4). The area's total has no parties."""

    flow: str
    out_party: str
    in_party: str

    @property
    def giver(self) -> str:
        """The code in this area that the energy leaves, if there is one."""
        return "" if self.flow == Flow.IMPORT else self.out_party

    @property
    def taker(self) -> str:
        return "" if self.flow == Flow.EXPORT else self.in_party


@dataclass(frozen=True)
class Codes:
    """The EICs of the two coordinators and of their areas."""

    coordinator: str
    area: str
    neighbour: str
    neighbour_area: str

    def areas(self, flow: str) -> tuple[str, str]:
        """The area that a flow leaves, and the one that it enters."""
        return (
            self.neighbour_area if flow == Flow.IMPORT else self.area,
            self.neighbour_area if flow == Flow.EXPORT else self.area,
        )


@dataclass(frozen=True)
class Period:
    interval: str
    resolution: str
    positions: list[str]
    quantities: list[str]


@dataclass(frozen=True)
class Written:
    """A time series as its sender wrote it, unchecked."""

    identification: str
    version: str
    business_type: str
    product: str
    in_area: str
    out_area: str
    in_party: str
    out_party: str
    agreement: str
    unit: str
    curve_type: str
    periods: list[Period]


@dataclass(frozen=True)
class Document:
    """A document as its sender wrote it, unchecked. What it lacks is empty."""

    dialect: Dialect
    sort: Sort
    identification: str = ""
    version: str = ""
    type: str = ""
    process: str = ""
    sender: str = ""
    sender_role: str = ""
    receiver: str = ""
    created: str = ""
    interval: str = ""
    domain: str = ""
    series: list[Written] = field(default_factory=list)
    reasons: list[Reason] = field(default_factory=list)


@dataclass(frozen=True)
class Curve:
    """A time series that has been checked, or that is to be written."""

    identification: str
    version: int
    business_type: str
    trade: Trade
    watts: Ints
    reasons: tuple[Reason, ...] = ()
    nominated: Ints | None = None  # in a confirmation, what the party had sent where it differs
