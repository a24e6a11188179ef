from apps.core.services import background
from apps.nominations.services import closing

background.duty(closing.pass_gates)
