from datetime import time

from apps.core.services.parameters import Parameter, whole
from apps.exchange.rules import fields
from apps.exchange.rules.spelling import Style


def _gate(name: str, meaning: str, section: str, default: str) -> Parameter[time]:
    return Parameter(
        f"power.gate_{name}",
        meaning,
        f"Balance Manual {section}",
        lambda text: fields.Clock().parse(text, Style()),
        default,
    )


GATES = (
    _gate(
        "schedules", "The last time for a schedule, on the working day before delivery", "7.3.1.1", "14:30"
    ),
    _gate("border", "The last time to settle a mismatch with the neighbour", "7.3.2.8", "15:30"),
    _gate("final", "The time of the final confirmations", "7.3.2.9", "16:00"),
)
SENDER_NOTICE = Parameter(
    "power.sender_notice_days",
    "The working days from registering a token to its first schedule",
    "Balance Manual 7.2.8",
    whole(0, 60),
    "5",
)
REGISTERED_ONLY = Parameter(
    "power.registered_senders_only",
    "1 rejects schedules from any token that is not registered, also of a party that has registered none",
    "Balance Manual 7.2.9",
    whole(0, 1),
    "0",
)
