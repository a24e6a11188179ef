"""Errors whose text is meant for the user."""


class PortalError(Exception):
    """What was asked can't be done, for the reason given."""


class Forbidden(PortalError):
    """What was asked is not this party's or this member's to do."""
