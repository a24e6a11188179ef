from apps.metering.files import messages, tables

__all__ = ["messages", "tables"]
