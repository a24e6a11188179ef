from apps.reserve.files import operation, register, system, tenders

__all__ = ["operation", "register", "system", "tenders"]
