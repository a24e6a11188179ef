"""Every message that the Clearing receives is answered (Gas Code 3.2.5.1)."""

from apps.core.models import Party, Role
from apps.exchange.models import Message, Status
from apps.exchange.rules import fields
from apps.exchange.rules.messages import MESSAGE_ID, SENT, Item, Layout
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import archive, outbox
from apps.exchange.services.kinds import Kind
from apps.exchange.services.messages import MessageKind
from apps.metering.services import roles

SECTIONS = ("Gas Code 6.4.1.", "Gas Code 6.3.1.1")
LAYOUT = Layout(
    "acknowledgement_{number}.csv",
    (
        MESSAGE_ID,
        Item("sender", "Expéditeur message", fields.PARTY_ID),
        Item("receiver", "Destinataire message", fields.PARTY_ID),
        *SENT,
        Item("number", "Numéro d'archive", fields.Number(0, 0, 10**15)),
        Item("file", "Fichier", fields.Text(255)),
        Item("verdict", "Verdict", fields.Choice((Status.TAKEN, Status.REFUSED))),
    ),
    (
        Item("line", "Ligne", fields.Number(0, 0, 10**9), may_be_empty=True),
        Item("field", "Champ", fields.Text(), may_be_empty=True),
        Item("cause", "Cause", fields.Text(2000)),
    ),
)


def acknowledge(message: Message, kind: Kind) -> None:
    if not (isinstance(kind, MessageKind) and kind.senders and kind.section.startswith(SECTIONS)):
        return
    clearing, sender = roles.clearing(), _sender(message, kind)
    if clearing is None or sender in (None, clearing):
        return
    assert sender is not None
    header = {
        "sender": clearing,
        "receiver": sender,
        "number": message.id,
        "file": message.name,
        "verdict": message.status,
    }
    rows = [(each["line"], each["field"], each["message"]) for each in message.problems]
    outbox.send(
        *LAYOUT.write(header, rows, at=message.at),
        kind="acknowledgement",
        sender=clearing,
        to=sender,
        at=message.at,
        period=message.period,
        summary=f"The file {message.name} is {message.status}.",
    )


def _sender(message: Message, kind: MessageKind) -> str | None:
    """Where staff brought in a file that was refused, its header's word is taken."""
    by_staff = message.by_operator or (message.brought_by and Role.GAS_CLEARING in message.brought_by.roles)
    if message.status == Status.TAKEN or not by_staff or not message.blob:
        return message.sender_id
    content = kind.layout.peek(Upload.of(message.name, archive.read(message.blob)).head())
    named = content.header.values.get("sender", "") if content else ""
    return (
        Party.objects.with_role(*kind.senders).filter(id__iexact=named).values_list("id", flat=True).first()
    )
