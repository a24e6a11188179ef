"""Answers each document at once (Balance Manual 7.3.1.2)."""

from dataclasses import dataclass, field
from datetime import date

from django.urls import reverse

from apps.core.rules import quarters
from apps.core.rules.errors import Forbidden
from apps.core.rules.words import listed, quoted
from apps.core.services import facts, notices
from apps.exchange.models import Message
from apps.exchange.rules.problems import Refused, refusal
from apps.exchange.services.kinds import Receipt
from apps.nominations.models import Answer, Report, Schedule, Series
from apps.nominations.rules import checks, reading, writing
from apps.nominations.rules.documents import Code, Codes, Curve, Document, Flow, Reason, Sort
from apps.nominations.services import acknowledging, closing, reports, senders
from apps.nominations.services.days import Book

DAY_AHEAD, INTRADAY = ("A01", "A17"), ("A02", "A18", "A19")


@dataclass
class _Case:
    document: Document
    receipt: Receipt
    book: Book
    day: date | None
    codes: Codes
    party: str | None  # to which the sender's code belongs
    faults: list[Reason] = field(default_factory=list)
    warnings: list[Reason] = field(default_factory=list)

    @property
    def from_neighbour(self) -> bool:
        return bool(self.codes.neighbour) and self.document.sender == self.codes.neighbour

    @property
    def kind(self) -> Schedule.Kind:
        if not self.from_neighbour:
            return Schedule.Kind.PARTY
        types = {each.business_type for each in self.document.series}
        return Schedule.Kind.TOTAL if types == {checks.EXTERNAL_TOTAL} else Schedule.Kind.AREA

    def fault(self, code: Code, text: str) -> None:
        self.faults.append(Reason(code, text))


def receive(data: bytes, receipt: Receipt) -> str:
    case = _open(reading.read(data), receipt)
    document = case.document
    list(closing.pass_gates(receipt.at, case.book))
    _check_envelope(case)
    reply = None
    if document.sort == Sort.SCHEDULE:
        curves = _check_schedule(case)
        if not case.faults:
            _store(case, curves)
    elif document.sort == Sort.STATUS_REQUEST and not case.faults:
        reply = _status(case)
    elif document.sort != Sort.STATUS_REQUEST and not case.faults:
        _tell_coordinator(case)
    reasons = acknowledging.verdict(case.faults, case.warnings)
    # Acknowledging an acknowledgement would start two systems answering each other.
    if reply is None and (case.faults or document.sort != Sort.ACKNOWLEDGEMENT):
        reply = acknowledging.send(document, reasons, receipt, case.book, day=case.day, kind=case.kind)
    verdict = Answer.Verdict.REJECTED if case.faults else Answer.Verdict.ACCEPTED
    Answer.objects.create(
        revision=receipt.revision,
        at=receipt.at,
        party_id=receipt.sender,
        sender=document.sender[:60],
        day=case.day,
        sort=document.sort,
        version=document.version[:10],
        verdict=verdict,
        reasons=reasons,
        reply=reply,
    )
    if document.sort == Sort.SCHEDULE and not case.faults:
        _report(case)
    for code, text in reasons[1:]:
        receipt.findings.note(f"{code}: {text}")
    return f"{document.sort} {verdict.value}: {' '.join(dict.fromkeys(each.code for each in reasons))}"


def merits_new_answer(data: bytes, receipt: Receipt) -> bool:
    """For a document that the receipt's revision has answered before.

    A status request asks how things stand now, unless it is the same history loaded again. A rejected
    schedule may have lost its faults, as when a gate moves.
    """
    earlier = Answer.objects.get(revision=receipt.revision)
    if earlier.sort == Sort.STATUS_REQUEST:
        return receipt.at > earlier.at
    if (earlier.sort, earlier.verdict) != (Sort.SCHEDULE, Answer.Verdict.REJECTED):
        return False
    try:
        case = _open(reading.read(data), receipt)
    except (Refused, Forbidden):
        return False
    _check_envelope(case)
    _check_schedule(case)
    return not case.faults


def _open(document: Document, receipt: Receipt) -> _Case:
    book, day = Book(), reading.day(document.interval)
    codes = book.codes(day or quarters.day_of(receipt.at))
    if not codes.coordinator or not codes.area:
        raise refusal(
            "The portal can't answer until the parameters power.coordinator_eic and power.area_eic are set."
        )
    perimeter = book.market.perimeters.get(document.sender)
    is_neighbour = bool(codes.neighbour) and document.sender == codes.neighbour
    party = book.neighbour if is_neighbour else perimeter.party_id if perimeter else None
    if party and not receipt.is_staff and party != receipt.by.party_id:
        raise Forbidden(f"This message is from {document.sender}, so it is not for {receipt.by} to send.")
    if not (party or receipt.sender or book.coordinator):
        raise refusal("The sender is unknown, and the parties table has no coordinator to keep the answer.")
    case = _Case(document, receipt, book, day, codes, party)
    receipt.sender, receipt.receiver, receipt.period = party or receipt.sender, book.coordinator, day
    if day and party and document.sort == Sort.SCHEDULE:
        receipt.subject = f"{day:%Y%m%d}_{case.kind}_{document.sender}"
    return case


def _check_envelope(case: _Case) -> None:
    document, market, today = case.document, case.book.market, quarters.day_of(case.receipt.at)
    if document.receiver != case.codes.coordinator:
        case.fault(
            Code.RECEIVER,
            f"The receiver is {quoted(document.receiver)}, and this is {case.codes.coordinator}.",
        )
    if case.party is None or not (
        case.from_neighbour or case.day is None or market.active(document.sender, case.day)
    ):
        case.fault(
            Code.NO_CONTRACT,
            f"The sender {quoted(document.sender)} is not a perimeter that is active here on that day.",
        )
    elif document.sort == Sort.SCHEDULE and any(
        market.restriction(case.party, day) for day in {today, case.day or today}
    ):
        case.fault(
            Code.NO_CONTRACT,
            f"{case.party} is in default or suspended, and may not nominate (Balance Manual 6.7.3.2).",
        )
    if not case.receipt.is_staff and not senders.may_send(case.receipt.by, today, case.book.parameters):
        case.fault(
            Code.SENDER, "This token is not registered for nominations, or not yet (Balance Manual 7.2.9)."
        )
    if not 0 < len(document.identification) <= 60 or reading.instant(document.created) is None:
        case.fault(
            Code.ATTRIBUTE_MISSING,
            "The document needs its time, and an identification of up to 60 characters.",
        )
    if case.day is None and document.sort != Sort.ACKNOWLEDGEMENT:
        case.fault(
            Code.INTERVAL, f"The interval {quoted(document.interval)} is not one whole day in Luxembourg."
        )


def _check_schedule(case: _Case) -> list[Curve]:
    document, day = case.document, case.day
    expected = writing.AREA_SCHEDULE if case.from_neighbour else writing.PARTY_SCHEDULE
    if document.type != expected:
        case.fault(
            Code.MARKET_RULES,
            f"The message type is {quoted(document.type)}, and this sender's is {expected}.",
        )
    if document.process not in DAY_AHEAD:
        case.fault(
            Code.PROCESS, f"The process type is {quoted(document.process)}. Only A01 and A17 are taken."
        )
    if document.process in INTRADAY:
        case.fault(Code.DEADLINE, "There is no gate for intraday nominations (Balance Manual 7.4.1).")
    if document.domain not in ("", case.codes.area, case.codes.neighbour_area if case.from_neighbour else ""):
        case.fault(Code.AREA, f"The domain is {quoted(document.domain)}, and this area is {case.codes.area}.")
    if not (numbered := writing.VERSION.fullmatch(document.version)):
        case.fault(Code.VERSION, f"The version {quoted(document.version)} is not a number from 1 to 999.")
    if day is None:
        return []
    earlier = Schedule.objects.current().filter(day=day, sender=document.sender, kind=case.kind).first()
    if numbered and earlier and int(numbered[0]) <= earlier.version:
        case.fault(Code.VERSION, f"Version {earlier.version} is in force, so a new one must be higher.")
    if not case.from_neighbour and case.receipt.at > (gate := case.book.gates(day).schedules):
        case.fault(Code.DEADLINE, f"The gate closed at {quarters.iso(gate)} (Balance Manual 7.3.1.1).")
    if case.from_neighbour and earlier and case.receipt.at >= quarters.midnight(day):
        case.fault(Code.DEADLINE, "There is no gate for intraday nominations (Balance Manual 7.4.1).")
    setting = case.book.setting(day)
    curves, faults = checks.check(document, setting)
    case.faults += faults
    case.warnings += checks.wrong_role(document.sender_role, from_neighbour=case.from_neighbour)
    if earlier:
        case.warnings += checks.stale_versions(curves, (each.curve for each in earlier.series.all()))
    if not case.from_neighbour:
        case.warnings += filter(None, [checks.imbalance(curves, document.sender, day)])
    elif strangers := sorted({each.trade.in_party for each in curves} - {"", *setting.kinds}):
        text = f"These codes may not trade here on that day: {listed(strangers)}."
        case.warnings.append(Reason(Code.PARTY, text))
    return curves


def _store(case: _Case, curves: list[Curve]) -> None:
    document = case.document
    schedule = facts.replace(
        Schedule,
        {"day": case.day, "sender": document.sender, "kind": case.kind},
        {
            "party_id": case.party,
            "identification": document.identification,
            "version": int(document.version),
            "dialect": document.dialect,
        },
        case.receipt.revision,
    )
    Series.objects.bulk_create(Series.of(schedule, each) for each in curves)


def _report(case: _Case) -> None:
    assert case.day is not None
    sent = closing.follow_change(case.book, case.day, case.document.sender, case.receipt.at).sent
    if not case.receipt.is_staff:  # nobody needs an email about history
        notices.notify(
            {each.party_id for each in sent if each.kind == Report.Kind.ANOMALY},
            f"Nominations for {case.day} don't match",
            "Correct them before the gate, or the receiver's nomination applies (Balance Manual 7.3.1.6).",
            url=reverse("nominations-day", args=[case.day]),
            at=case.receipt.at,
        )


def _status(case: _Case) -> Message | None:
    assert case.day is not None
    reporter = reports.Reporter(case.book.day(case.day), case.receipt.at)
    eic, dialect = case.document.sender, case.document.dialect
    anomalies = reporter.anomalies(eic, waiting=list(Flow), asked_in=dialect)
    reply = reporter.confirmation(eic, asked_in=dialect) or anomalies
    if reply is None:
        case.fault(Code.NOT_YET, "No schedule of that day concerns this sender.")
    return reply


def _tell_coordinator(case: _Case) -> None:
    """The neighbour's anomaly reports and rejections are for staff to follow up (7.3.2.5)."""
    document = case.document
    if not case.from_neighbour and document.sort != Sort.ACKNOWLEDGEMENT:
        case.fault(Code.MARKET_RULES, "A party sends schedules and status requests, and no reports.")
    elif case.from_neighbour and (document.sort == Sort.ANOMALY or Code.REJECTED in dict(document.reasons)):
        notices.notify(
            [case.book.coordinator],
            "The neighbour reports a fault",
            f"See the file {case.receipt.name} (Balance Manual 7.3.2.4).",
            url=reverse("nominations-answers"),
            at=case.receipt.at,
        )
