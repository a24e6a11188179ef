"""Who is acting: what every service and every `visible_to` is told."""

from dataclasses import dataclass

from apps.core.models.parties import Level, Party, User
from apps.core.rules.errors import Forbidden


@dataclass(frozen=True)
class Actor:
    """A user or a token acting for one party, or the portal's operator."""

    party: Party | None = None
    user: User | None = None
    level: int = Level.VIEWER
    is_operator: bool = False
    is_admin: bool = False
    token: str = ""  # how the token starts, where one is acting
    agent: Party | None = None  # the service provider that sends a file for `party`

    def __str__(self) -> str:
        return (
            self.party.id if self.party else "the operator" if self.is_operator else "a user without a party"
        )

    @property
    def party_id(self) -> str:
        """Empty without a party: a filter on it then finds nothing, where None would find the nulls."""
        return self.party.id if self.party else ""

    @property
    def author(self) -> str:
        """The person or program, as the audit trail names it. Empty for a command or the scheduler."""
        return self.user.username if self.user else f"token {self.token}" if self.token else ""

    @property
    def roles(self) -> list[str]:
        return self.party.roles if self.party else []

    @property
    def can_edit(self) -> bool:
        return self.level >= Level.EDITOR

    @property
    def can_approve(self) -> bool:
        return self.level >= Level.APPROVER

    @property
    def can_administer(self) -> bool:
        return self.is_admin or self.is_operator

    def has_role(self, *roles: str) -> bool:
        """The operator has every role."""
        return self.is_operator or any(role in self.roles for role in roles)

    def require(self, level: Level, action: str, *roles: str) -> None:
        """Raises unless this actor has that level and, where roles are named, one of them."""
        if roles and not self.has_role(*roles):
            raise Forbidden(f"{self} may not {action}.")
        if self.level < level:
            raise Forbidden(f"It takes an {level.label} to {action}.")

    def require_admin(self, party: Party | None = None) -> None:
        """Raises unless this actor administers that party, or its own."""
        if not self.is_operator and not (self.is_admin and party in (None, self.party)):
            raise Forbidden("Only a party's administrator manages its users, tokens and delegations.")

    def require_operator(self) -> None:
        if not self.is_operator:
            raise Forbidden("Only the operator may do this.")


OPERATOR = Actor(level=Level.APPROVER, is_operator=True)
