"""What falls due with time."""

from apps.core.services import background
from apps.reserve.services import activating, bidding, triggers

for duty in (bidding.unseal, triggers.detect, activating.advance):
    background.duty(duty)
