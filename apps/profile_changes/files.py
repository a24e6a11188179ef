"""Registers the changes of profile and of installed power, and their messages."""

from apps.points.services import registry
from apps.profile_changes.services import messages, process, receiving

registry.register(
    [process.DECLARED, process.REQUESTED, process.POWER],
    (messages.DECLARATION, receiving.receive_declaration),
    (messages.REQUEST, receiving.receive_request),
    (messages.CONTESTATION, receiving.receive_contestation),
    (messages.DECISION, receiving.receive_decision),
    (messages.ASSIGNMENT, receiving.receive_assignment),
    (messages.POWER, receiving.receive_power),
    position=80,
)
