"""What the portal sends. A party fetches it in the browser or over the API, as often as it likes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from pathlib import PurePath

from apps.exchange.models import Message, Status
from apps.exchange.services import archive


def send(
    name: str,
    data: bytes,
    *,
    kind: str,
    sender: str | None,
    to: str,
    at: datetime,
    staff: Sequence[str] = (),
    period: date | None = None,
    summary: str = "",
) -> Message:
    return Message.objects.create(
        name=name,
        subject=name,
        kind=kind,
        blob=archive.keep(data),
        status=Status.SENT,
        sender_id=sender,
        receiver_id=to,
        staff=list(staff),
        at=at,
        period=period,
        summary=summary,
    )


def files() -> Iterator[tuple[PurePath, bytes]]:
    """Every message sent. Of several with one name, the last keeps it; the others end in .1, .2 and on."""
    sent = Message.objects.filter(status=Status.SENT).select_related("blob").order_by("id")
    versions: Counter[tuple[str | None, str]] = Counter(sent.values_list("receiver_id", "name"))
    written: Counter[tuple[str | None, str]] = Counter()
    for message in sent.iterator():
        key = (message.receiver_id, message.name)
        written[key] += 1
        name = message.name if written[key] >= versions[key] else f"{message.name}.{written[key]}"
        yield PurePath(str(message.receiver_id), name), archive.read(message.blob)
