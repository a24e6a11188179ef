from apps.flowbased.publications import capacity, market, monitoring

__all__ = ["capacity", "market", "monitoring"]
