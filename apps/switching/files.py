"""Registers the switch and its messages."""

from apps.points.services import registry
from apps.switching.services import answering, messages, process, requesting

registry.register(
    [process.SWITCH],
    (messages.REQUEST, requesting.receive),
    (messages.REGISTRATION, answering.receive_registration),
    (messages.INFORMATION, answering.receive_information),
    (messages.OPPOSITION, answering.receive_opposition),
    (messages.CANCELLATION, answering.receive_cancellation),
    (messages.DECISION, answering.receive_decision),
    position=60,
)
