"""Tells parties something, in the portal and by email."""

from collections.abc import Iterable
from datetime import datetime

from django.db import connection, transaction
from django.db.models import QuerySet

from apps.core.models import Actor, Member, Notice, NoticeRead
from apps.core.services import mail
from apps.core.services.language import say

_INSERT = f"""
    INSERT INTO {Notice._meta.db_table} (party_id, subject, body, url, at, key)
    SELECT unnest(%s::text[]), %s, %s, %s, %s, %s
    ON CONFLICT DO NOTHING RETURNING party_id
"""


@transaction.atomic(savepoint=False)
def notify(
    party_ids: Iterable[object], subject: str, body: str, *, url: str = "", at: datetime, key: str = ""
) -> list[str]:
    """Returns the parties that were told. One that has had a notice with this `key` is not told again.

    `url` is a path in the portal. The emails go out once the caller's transaction commits.
    """
    wanted = [party_ids] if isinstance(party_ids, str) else sorted({str(id) for id in party_ids if id})
    with connection.cursor() as cursor:
        cursor.execute(_INSERT, [wanted, str(subject), str(body), str(url), at, key])
        told = [party_id for (party_id,) in cursor.fetchall()]
    readers = Member.objects.filter(party__in=told, by_email=True, user__is_active=True).exclude(
        user__email=""
    )
    link = mail.link(str(url) or "/")
    mail.queue(
        (address, f"[{party_id}] {say(subject, spoken)}", f"{say(body, spoken)}\n\n{link}\n")
        for party_id, address, spoken in readers.values_list("party_id", "user__email", "user__language")
        .order_by()
        .distinct()
    )
    return told


def mark_read(notices: QuerySet[Notice], *, by: Actor) -> int:
    unread = Notice.objects.unread_by(by).filter(id__in=notices.values("id")).values_list("id", flat=True)
    reads = [NoticeRead(notice_id=id, user=by.user) for id in unread]
    NoticeRead.objects.bulk_create(reads, ignore_conflicts=True, batch_size=5000)
    return len(reads)
