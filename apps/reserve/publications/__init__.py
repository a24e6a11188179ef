"""What chapters 7 and 8 of the Reserve Rules make known. No public row names a provider or a unit."""

from apps.reserve.publications import markets, reports, status

__all__ = ["markets", "reports", "status"]
