"""What the Clearing makes available: each row of Gas Code 3.5.2, and the market's open reference data."""

from apps.gas_data.publications import market, shippers, suppliers, switches, zone

__all__ = ["market", "shippers", "suppliers", "switches", "zone"]
