"""Registers the service orders and their messages."""

from apps.points.services import registry
from apps.service_orders.services import cuts, default_supply, messages, moving_in, moving_out, process

registry.register(
    [process.MOVE_IN, process.MOVE_OUT, process.DEFAULT_SUPPLY, process.CUT],
    (messages.MOVE_OUT, moving_out.receive_request),
    (messages.MOVE_OUT_PROGRESS, moving_out.receive_progress),
    (messages.MOVE_IN, moving_in.receive_request),
    (messages.MOVE_IN_PROGRESS, moving_in.receive_progress),
    (messages.INTEGRATION, default_supply.receive),
    (messages.CUT, cuts.receive_cut),
    (messages.RESTORATION, cuts.receive_restoration),
    position=70,
)
