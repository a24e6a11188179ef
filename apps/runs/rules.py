"""What a calculation reports beside its figures."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flagged:
    """Staff see every flag. Those in `audience` see it too, so its words hold no other party's figures."""

    subject: str
    flag: str
    detail: str
    audience: tuple[str, ...] = ()
