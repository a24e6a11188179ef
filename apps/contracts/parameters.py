from decimal import Decimal

from apps.core.rules.words import quoted
from apps.core.services.parameters import Parameter, decimal, whole
from apps.eic import parameters as issuing
from apps.eic.rules import codes


def _index(text: str) -> Decimal:
    if value := decimal(4, 10**5)(text):
        return value
    raise ValueError(f"{quoted(text)} can't be a price index, which is above zero.")


def _eic(name: str, meaning: str, section: str) -> Parameter[str]:
    return Parameter(f"power.{name}", meaning, f"Balance Manual {section}", codes.parse)


def _whole(name: str, meaning: str, section: str, default: int, high: int, low: int = 1) -> Parameter[int]:
    return Parameter(f"power.{name}", meaning, f"Balance Manual {section}", whole(low, high), str(default))


COORDINATOR_EIC = issuing.COORDINATOR_EIC
AREA_EIC = _eic("area_eic", "The EIC of this control area", "6.4.5.2")
NEIGHBOUR_EIC = _eic("neighbour_eic", "The EIC of the neighbouring area's coordinator", "7.3.2.3")
NEIGHBOUR_AREA_EIC = _eic("neighbour_area_eic", "The EIC of the neighbouring control area", "5.1.2")

STATEC_INDEX = Parameter(
    "power.statec_index",
    "STATEC's half-yearly mean of the general index on 1 December, valid from the next 1 January",
    "Balance Manual 6.5.6",
    _index,
)
BASE_INDEX = Parameter(
    "power.guarantee_base_index",
    "The index at which the base rate was set",
    "Balance Manual 6.5.5",
    _index,
    "738.12",
)
BASE_RATE = Parameter(
    "power.guarantee_eur_per_gwh",
    "EUR of guarantee for each GWh a year, at the base index",
    "Balance Manual 6.5.5",
    decimal(2, 10**5),
    "450",
)
GUARANTEE_FLOOR = Parameter(
    "power.guarantee_floor_eur",
    "The least guarantee, in EUR",
    "Balance Manual 6.5.7",
    decimal(2, 10**9),
    "5000",
)
REVIEW_PERCENT = Parameter(
    "power.guarantee_review_percent",
    "The percentage by which a guarantee may differ from the amount required",
    "Balance Manual 6.5.9",
    decimal(2, 100),
    "20",
)
CHANGE_MONTHS = _whole(
    "guarantee_change_months", "The months between changes of a letter", "6.5.8", 12, 120, 0
)
REPLENISH_DAYS = _whole(
    "guarantee_replenish_days",
    "The working days for a new letter after a call or a review",
    "6.5.15",
    15,
    250,
)

LEAST_MWH = _whole(
    "eligible_mwh", "The yearly MWh that qualify a perimeter without a supply licence", "6.2.2.1", 100, 10**7
)
LEAST_POINTS = _whole(
    "eligible_points",
    "The supply points that qualify a perimeter without a supply licence",
    "6.2.2.1",
    5,
    10**5,
)
CONTRACT_OFFER_DAYS = _whole("contract_offer_days", "The working days to offer a contract", "6.3.4", 15, 250)
ANNEX_OFFER_DAYS = _whole("annex_offer_days", "The working days to offer an annex", "6.3.10", 15, 250)
SIGNING_DAY = _whole("signing_day", "The last working day of its month for a signed copy", "6.3.5", 10, 23)
SIGNING_MONTHS = _whole("signing_months", "The months from a signed copy to the start", "6.3.5", 2, 12)
