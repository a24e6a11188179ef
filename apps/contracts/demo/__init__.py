from apps.contracts.demo import applications, market

__all__ = ["applications", "market"]
