from apps.settlement.files import measurements, prices

__all__ = ["measurements", "prices"]
