from apps.contracts.demo import market

__all__ = ["market"]
