from apps.contracts.services import settled
from apps.runs.services import registry
from apps.settlement.jobs.power import PowerJob
from apps.settlement.services import exposure

POWER = PowerJob()
registry.register(POWER)
settled.volume_source(exposure.volumes)
settled.exposure_source(exposure.exposures)
