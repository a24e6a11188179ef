from apps.core.rules.errors import PortalError


class Unfit(PortalError):
    """A refusal that is about one value, so that a form can show it at that field."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
