import re

from apps.core.rules.words import quoted
from apps.core.services.parameters import Parameter, whole
from apps.eic.rules import codes


def _office(text: str) -> str:
    if not re.fullmatch(r"[0-9]{2}", text):
        raise ValueError(f"{quoted(text)} is not the two digits of an issuing office.")
    return text


OFFICE = Parameter(
    "power.eic_office",
    "The two digits with which codes issued here start",
    "Balance Manual 6.4.5.2",
    _office,
    "20",
)
OFFICE_DAYS = Parameter(
    "power.eic_office_days",
    "The working days in which the issuing office acts on a request",
    "Balance Manual 6.4.6.5",
    whole(1, 250),
    "5",
)
COORDINATOR_EIC = Parameter(
    "power.coordinator_eic",
    "The coordinator's EIC, to which schedules are addressed",
    "Balance Manual 8.2.5",
    codes.parse,
)
