"""Writes the audit trail: who changed what, when and why."""

from collections.abc import Iterable
from datetime import datetime

from apps.core.models import Actor, AuditEntry


def record(
    action: str,
    subject: object,
    *,
    by: Actor,
    at: datetime,
    reason: str = "",
    parties: Iterable[object] = (),
    staff: Iterable[str] = (),
) -> AuditEntry:
    """Call it in the transaction of the change: record("Published a run", run.title, by=actor, at=at).

    The entry is seen by the operator, by the party that acted, by `parties` (ids) and by the `staff` roles.
    """
    readers = {str(party) for party in (*parties, by.party, by.agent) if party}
    return AuditEntry.objects.create(
        at=at,
        action=str(action),
        subject=str(subject),
        reason=str(reason),
        party=by.agent or by.party,
        author=by.author,
        parties=sorted(readers),
        staff=[str(role) for role in staff],
    )
