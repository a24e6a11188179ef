"""Errors whose text is meant for the user."""


class PortalError(Exception):
    """What was asked can't be done, for the reason given."""


class Forbidden(PortalError):
    """What was asked is not this party's or this member's to do."""


class TooOften(Exception):
    """A rate limit is reached. Not a PortalError, so that no form takes it for a wrong value."""

    def __init__(self, seconds: int) -> None:
        super().__init__(f"Too many requests. Try again in {seconds} seconds.")
        self.seconds = seconds


class Unfit(PortalError):
    """A refusal that is about one value, so that a form can show it at that field."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
