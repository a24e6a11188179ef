"""What falls due with time."""

from apps.core.services import background
from apps.reserve.services import activating, selling, tendering

for duty in (tendering.unseal, selling.detect, activating.advance):
    background.duty(duty)
