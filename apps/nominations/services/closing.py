"""What happens at each gate, and moving the gates of one day."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db import transaction
from django.urls import reverse

from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar, quarters
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import audit, facts, notices
from apps.nominations.models import Choice, MovedGates, OpenDay
from apps.nominations.rules.documents import Flow
from apps.nominations.rules.gates import Gates
from apps.nominations.rules.matching import State
from apps.nominations.services.days import Book
from apps.nominations.services.reports import STAFF, Reporter

ALL_GATES = len(Gates._fields)
# By the number of gates passed, the flows in which the other side's silence is an anomaly.
_OVERDUE: tuple[tuple[Flow, ...], ...] = ((), (Flow.INTERNAL,), tuple(Flow), tuple(Flow))
_GATE_NAMES = ("schedules closed", "border closed", "final confirmations sent")


def pass_gates(at: datetime, book: Book | None = None) -> Iterator[str]:
    """Does what fell due by then. A file being taken passes its `book`: steps are then dated when due."""
    days = OpenDay.objects.filter(gates_passed__lt=ALL_GATES).order_by("day")
    if not days.exists():
        return
    reader = book or Book()
    for day, passed in days.values_list("day", "gates_passed"):
        # A file that comes on the stroke of a gate is in time.
        due = [gate for gate in reader.gates(day) if gate < at or (gate == at and book is None)]
        for number in range(passed, len(due)):
            with transaction.atomic():
                facts.lock()
                if OpenDay.objects.filter(day=day, gates_passed=number).update(gates_passed=number + 1):
                    _at_gate(Reporter(reader.day(day), due[number] if book else at), number)
                else:
                    break
            yield f"Nominations for {day}: {_GATE_NAMES[number]}."


def _at_gate(reporter: Reporter, number: int) -> None:
    perimeters = [each.eic for each in reporter.day.perimeters]
    reporter.control_area()
    if number + 1 < ALL_GATES:
        for eic in perimeters:
            reporter.anomalies(eic, waiting=_OVERDUE[number + 1])
    else:
        for eic in [*perimeters, reporter.codes.neighbour]:
            reporter.confirmation(eic)


def follow_change(book: Book, day: date, sender: str, at: datetime) -> Reporter:
    """After a schedule or a choice: reports mismatches, and brings up to date what the gates have sent."""
    passed = OpenDay.objects.get_or_create(day=day)[0].gates_passed
    reporter = Reporter(book.day(day), at)
    if at < reporter.gates.final and passed == ALL_GATES:
        # History that is loaded after the scheduler has closed its day: the gates pass again.
        OpenDay.objects.filter(day=day).update(gates_passed=(passed := 0))
    for eic in sorted({*reporter.day.partners(sender), reporter.codes.neighbour}):
        reporter.anomalies(eic, waiting=_OVERDUE[passed])
    if passed == ALL_GATES:
        _at_gate(reporter, ALL_GATES - 1)
    elif passed:
        reporter.control_area()
    return reporter


@transaction.atomic
def move(day: date, gates: Gates, reason: str, *, by: Actor, at: datetime) -> None:
    by.require(Level.APPROVER, "move a gate", *STAFF)
    if not reason.strip():
        raise PortalError("Moving a gate takes a reason.")
    if not gates.schedules <= gates.border <= gates.final:
        raise PortalError(
            "The gate for schedules comes first, then the border's, then the final confirmation."
        )
    if max(gates.final, at) >= quarters.midnight(day):
        raise PortalError(
            "The gates close before delivery begins: there is no intraday (Balance Manual 7.4.1)."
        )
    revision = facts.open_revision(reason, by=by, at=at)
    book = Book()
    if any(new != old and new < at for new, old in zip(gates, book.gates(day), strict=True)):
        raise PortalError("A gate can't be moved into the past.")
    facts.replace(MovedGates, {"day": day}, {**gates._asdict(), "reason": reason}, revision)
    passed = sum(gate < at for gate in gates)
    OpenDay.objects.filter(day=day, gates_passed__gt=passed).update(gates_passed=passed)
    parties = {book.neighbour, *(each.party_id for each in book.market.during(day, day + calendar.DAY))}
    schedules, border, final = (f"{calendar.local(gate):%Y-%m-%d %H:%M}" for gate in gates)
    audit.record("Moved the gates", day, by=by, at=at, reason=reason, parties=parties, staff=STAFF)
    notices.notify(
        parties,
        f"The gates for {day} have moved",
        f"Schedules close at {schedules} and the border at {border}. "
        f"Final confirmations follow at {final}.\n{reason}",
        url=reverse("nominations-day", args=[day]),
        at=at,
    )


@transaction.atomic
def opt(eic: str, day: date, flow: str, side: str, *, by: Actor, at: datetime) -> None:
    """Settles a mismatch across the border in favour of one of the party's own two nominations (7.3.2.6)."""
    by.require(Level.EDITOR, "choose between nominations")
    revision = facts.open_revision(f"Choice of {eic} for {day}", by=by, at=at)
    book = Book()
    perimeter = book.market.active(eic, day)
    if perimeter is None or not (perimeter.party_id == by.party_id or by.has_role(Role.POWER_COORDINATOR)):
        raise Forbidden(f"{eic} is not a perimeter of {by} on that day.")
    if book.market.restriction(perimeter.party_id, day):
        raise PortalError(f"{perimeter.party_id} may not nominate for that day (Balance Manual 6.7.3.2).")
    if at > book.gates(day).border:
        raise PortalError(
            "The border's gate has closed, so the receiving area's nomination applies "
            "(Balance Manual 7.3.2.7)."
        )
    disputed = [
        each
        for each in book.day(day).across_the_border
        if (each.trade.in_party, each.trade.flow) == (eic, flow)
        and each.state in (State.MISMATCH, State.CHOSEN)
    ]
    if not disputed:
        raise PortalError("There is no mismatch with the neighbour to settle (Balance Manual 7.3.2.6).")
    facts.replace(Choice, {"day": day, "perimeter": eic, "flow": flow}, {"side": side}, revision)
    subject = f"{eic}, {day}, {flow}"
    audit.record(
        "Chose a nomination", subject, by=by, at=at, reason=side, parties=[perimeter.party_id], staff=STAFF
    )
    follow_change(book, day, eic, at)
