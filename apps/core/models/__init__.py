from apps.core.models.actors import OPERATOR, Actor
from apps.core.models.audit import AuditEntry
from apps.core.models.facts import (
    EVERYTHING,
    NOTHING,
    Fact,
    FactQuerySet,
    Revision,
    SeriesField,
    append_only,
    one_version,
)
from apps.core.models.limits import RateCount
from apps.core.models.notices import Email, Notice, NoticeRead
from apps.core.models.parameters import ParameterValue
from apps.core.models.parties import MARKETS, Level, Member, Party, Role, Token, User

__all__ = [
    "EVERYTHING",
    "MARKETS",
    "NOTHING",
    "OPERATOR",
    "Actor",
    "AuditEntry",
    "Email",
    "Fact",
    "FactQuerySet",
    "Level",
    "Member",
    "Notice",
    "NoticeRead",
    "ParameterValue",
    "Party",
    "RateCount",
    "Revision",
    "Role",
    "SeriesField",
    "Token",
    "User",
    "append_only",
    "one_version",
]
