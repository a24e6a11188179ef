from apps.clearing.services import watching
from apps.core.services import background

background.duty(watching.watch)
