from apps.clearing.jobs.gas import GasJob
from apps.runs.services import registry

GAS = GasJob()
registry.register(GAS)
