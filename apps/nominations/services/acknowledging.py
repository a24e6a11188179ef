"""Sends the acknowledgement of a document, and of a file that is none (Balance Manual 7.3.1.2 to 7.3.1.4)."""

from datetime import date

from apps.core.rules import quarters
from apps.exchange.models import Message
from apps.exchange.services import outbox
from apps.exchange.services.kinds import Receipt
from apps.nominations.models import Schedule
from apps.nominations.rules.documents import Code, Dialect, Document, Reason, Sort
from apps.nominations.rules.writing import VERSION, Writer
from apps.nominations.services import reports
from apps.nominations.services.days import Book

MOST_REASONS = 50
UNNAMED = "UNKNOWN"


def verdict(faults: list[Reason], warnings: list[Reason]) -> list[Reason]:
    """Of a flood of faults, it keeps the first of every code, however many others come before it."""
    if not faults:
        return [Reason(Code.ACCEPTED, "The message is accepted."), *warnings]
    firsts = {each.code: each for each in reversed(faults)}
    distinct = enumerate(dict.fromkeys(faults))
    kept = [each for at, each in distinct if at < MOST_REASONS or firsts[each.code] == each]
    return [Reason(Code.REJECTED, "The message is rejected."), *kept]


def send(
    document: Document, reasons: list[Reason], receipt: Receipt, book: Book, *, day: date | None, kind: str
) -> Message:
    codes, name = book.codes(day or quarters.day_of(receipt.at)), f"ACK-{receipt.revision.id}"
    writer = Writer(document.dialect, name, codes.coordinator, document.sender or UNNAMED, receipt.at, codes)
    # A stranger has no mailbox here, so its answer waits with the coordinator.
    return _post(writer, document, reasons, book, str(receipt.sender or book.coordinator), day, kind)


def send_for_unreadable(message: Message, dialect: Dialect) -> None:
    """Only the party that brought the file is known."""
    book, party = Book(), message.brought_by_id
    codes = book.codes(quarters.day_of(message.at))
    own = [each.eic for each in book.market.perimeters.values() if each.party_id == party]
    eic = codes.neighbour if party == book.neighbour else next(iter(own), "")
    if party and eic and codes.coordinator:
        writer = Writer(dialect, f"ACK-F{message.id}", codes.coordinator, eic, message.at, codes)
        reasons = verdict([Reason(Code.UNREADABLE, error) for error in message.errors], [])
        _post(writer, Document(dialect, Sort.SCHEDULE), reasons, book, party, None, Schedule.Kind.PARTY)


def _post(
    writer: Writer,
    document: Document,
    reasons: list[Reason],
    book: Book,
    to: str,
    day: date | None,
    kind: str,
) -> Message:
    at, version = writer.at, int(document.version) if VERSION.fullmatch(document.version) else 0
    return outbox.send(
        reports.file_name(
            day or quarters.day_of(at), kind, writer.receiver, writer.sender, version, "ACK", at
        ),
        writer.acknowledgement(document, reasons),
        kind="ess_acknowledgement",
        sender=book.coordinator,
        to=to,
        at=at,
        staff=reports.STAFF,
        period=day,
        summary=" ".join(dict.fromkeys(each.code for each in reasons)),
    )
