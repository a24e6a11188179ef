from apps.metering.models.curves import ConnectorCurve, Monthly, NetworkCurve, PointCurve, SupplierCurve
from apps.metering.models.register import (
    BiogasRight,
    Contract,
    GasFact,
    Network,
    Point,
    PointDetails,
    PointFact,
    Reading,
    Supply,
    party_key,
)

__all__ = [
    "BiogasRight",
    "ConnectorCurve",
    "Contract",
    "GasFact",
    "Monthly",
    "Network",
    "NetworkCurve",
    "Point",
    "PointCurve",
    "PointDetails",
    "PointFact",
    "Reading",
    "SupplierCurve",
    "Supply",
    "party_key",
]
