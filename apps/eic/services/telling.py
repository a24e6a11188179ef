"""Every step leaves an audit entry, and a notice for the side that did not take it."""

from collections.abc import Iterable
from datetime import datetime

from apps.core.models import Actor, Party, Role
from apps.core.services import audit, background, notices


def tell(
    action: str,
    subject: object,
    body: str,
    *,
    party_id: str | None,
    url: str,
    by: Actor,
    at: datetime,
    reason: str = "",
    also: Iterable[str] = (),
) -> None:
    """`action` heads both the entry and the notice. Those in `also` get the notice without the reason."""
    audit.record(
        action, subject, by=by, at=at, reason=reason, parties=[party_id], staff=[Role.POWER_COORDINATOR]
    )
    sides = {party_id, *Party.objects.with_role(Role.POWER_COORDINATOR).values_list("id", flat=True)}
    notices.notify(sides - {by.party_id}, action, f"{body}\n\n{reason}".strip(), url=url, at=at)
    if others := set(also) - sides - {by.party_id}:
        notices.notify(others, action, body, at=at)
    background.announce_change()
