from apps.flowbased.files import domains, grid, market

__all__ = ["domains", "grid", "market"]
