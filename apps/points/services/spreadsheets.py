"""Many requests or declarations in one table. Each row is answered like its message, and gets a verdict."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
from django.db.models import Q

from apps.core.models import Actor
from apps.core.rules import calendar, sheets
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.rules.words import listed
from apps.exchange.rules import fields, tables
from apps.exchange.rules.messages import STRICT, Content, Record
from apps.exchange.rules.problems import Findings, too_large
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds as exchange_kinds
from apps.exchange.services.kinds import Receipt
from apps.exchange.services.tables import TableKind
from apps.metering.files import common
from apps.points.models import Case, Customer, State
from apps.points.services import acting, desk, processes, receiving, sites, slots
from apps.points.services.actions import Opening, RowVerdict, Spreadsheet
from apps.points.services.declarations import A_SUPPLIER, Slot
from apps.points.services.desk import Desk
from apps.points.services.kinds import Handler, ProcessMessage
from apps.points.services.letters import REPEATED, Letter
from apps.points.services.processes import Process
from apps.points.services.sites import Site

Row = dict[str, Any]
MOST_ROWS = 10_000  # where each is taken by itself: other files wait meanwhile
UNCHANGED = "unchanged"
_NAMES = {
    "litres": "index",
    "read_on": "reading_date",
    "back_on": "return_date",
    "installed_w": "installed_kw",
    "profile": "new_profile",
}
_HINTS = {
    "idpc": "",
    "access_contract": "000 for a new one.",
    "transport_contract": "By default, yours there.",
}


def _column(slot: Slot, opening: Opening, sheet: Spreadsheet) -> Column:
    """A cell may be empty, and an IDPC wrong: that is for the row's verdict to say."""
    name, about = _NAMES.get(slot.key, slot.key), _HINTS.get(slot.key, slot.label)
    may_be_absent = slot.key != "idpc" and (slot.may_be_empty or slot.key in opening.usual)
    if slot.key == "day" and sheet.date_column:
        name = sheet.date_column
    elif slot.key == "day":
        name, about, may_be_absent = "date", "By default, the earliest possible.", True
    return Column(
        name,
        fields.Text(40) if slot.key == "idpc" else slot.field,
        about,
        stored=slot.key,
        may_be_empty=True,
        may_be_absent=may_be_absent,
        default=opening.usual.get(slot.key),
    )


def _columns(opening: Opening, sheet: Spreadsheet) -> Iterator[Column]:
    party = partial(Column, field=fields.PARTY_ID, may_be_absent=True)
    yield from (_column(slot, opening, sheet) for slot in opening.asks)
    if opening.asks_network:
        yield party("network", about="Where there is no IDPC yet.", stored="receiver", refers=common.A_GRD)
    name, refers = ("network", common.A_GRD) if opening.message.from_grd else ("supplier", A_SUPPLIER)
    yield party(name, about="Only where the operator loads it.", stored="sender", refers=refers)


@dataclass(frozen=True, kw_only=True)
class RequestTable(TableKind):
    """Its rows are requests and not facts: one that repeats another gets a verdict like any."""

    opening: Opening
    sheet: Spreadsheet
    handle: Handler

    def take(self, data: bytes, receipt: Receipt) -> str:
        rows = receiving.records(tables.read(data, self.columns, receipt.findings).rows)
        receipt.findings.check()
        if len(rows) > MOST_ROWS and not self.sheet.answer_all:
            raise too_large("The number of rows", f"{MOST_ROWS:,}")
        receipt.subject, by_sender = self.name, self._by_sender(rows, receipt)
        processes.catch_up(receipt.at, point__idpc__in=[row["idpc"] for row in rows])
        answer = self.sheet.answer_all or partial(self._answer_each, receipt)
        rejected, kind = 0, self.sheet.verdicts
        with desk.working(receipt.name, by=receipt.by, at=receipt.at, received=receipt.revision) as work:
            name, summary = f"{kind}_{work.today:%Y%m%d}.csv", f"The verdict on each row of {receipt.name}."
            for sender, own in by_sender.items():
                verdicts = answer(work, sender, own)
                answers = sheets.as_csv(RowVerdict._fields, verdicts)
                work.post(kind, name, answers, sender=None, to=sender, summary=summary)
                rejected += sum(each.verdict == State.REJECTED for each in verdicts)
        receipt.findings.note(f"The verdict on each row is in the file {name}.")
        return f"Requests: {len(rows):,}, of which rejected: {rejected:,}."

    def _by_sender(self, rows: list[Row], receipt: Receipt) -> dict[str, list[Row]]:
        found = defaultdict(list)
        for row in rows:
            sender = row["sender"] = row["sender"] or receipt.by.party_id
            if not receipt.is_staff and sender != receipt.by.party_id:
                raise Forbidden(
                    f"Line {row['line']} is from {sender}, so it is not for {receipt.by} to send."
                )
            if not sender:
                receipt.findings.add(row["line"], self.columns[-1].name, "The value is missing.")
            if re.fullmatch(r"0{1,3}([.,]0+)?", row.get("access_contract") or ""):  # Excel drops the zeros
                row["access_contract"] = slots.NEW_CONTRACT
            row["idpc"] = (row["idpc"] or "").upper() or None
            found[sender].append(row)
        receipt.findings.check()
        return found

    def _answer_each(self, receipt: Receipt, work: Desk, sender: str, rows: list[Row]) -> list[RowVerdict]:
        known = sites.find_all([row["idpc"] for row in rows if row["idpc"]])
        verdicts = []
        for row in rows:
            # A point that comes again is read again, as the earlier row has left it.
            site = known.pop(row["idpc"], None) or sites.find(row["idpc"])
            try:
                with work.attempt() as cases:
                    letter = self._letter(work, row, site, receipt)
                    summary = self.handle(work, letter)
            except PortalError as fault:
                day, state, reason = row.get("day"), State.REJECTED.value, str(fault)
            else:
                without_case = UNCHANGED if summary == REPEATED else State.REJECTED.value
                day, state = (cases[0].day, str(cases[0].state)) if cases else (row.get("day"), without_case)
                reason = " ".join((summary, *letter.receipt.findings.notes))
            verdicts.append(RowVerdict(row["line"], row["idpc"], day, state, reason))
        return verdicts

    def _letter(self, work: Desk, row: Row, site: Site | None, receipt: Receipt) -> Letter:
        """The row as the message that it stands for."""
        message = self.opening.message
        needed = {slot.key for slot in self.opening.asks if not slot.may_be_empty}
        if lacking := [
            each.name for each in self.columns if each.stored in needed and row[each.stored] is None
        ]:
            raise PortalError(f"The request lacks {listed(lacking)} ({message.section}).")
        if row["idpc"]:
            try:
                common.IDPC.parse(row["idpc"], STRICT)
            except ValueError as fault:
                raise PortalError(str(fault)) from None
        values = acting.completed(work, self.opening, row, site)
        values |= {"sent_on": work.today, "sent_time": calendar.local(work.at).time()}
        header = {item.key: values.get(item.key) for item in message.layout.header}
        own = replace(receipt, findings=Findings(), subject=message.layout.name_for(header))
        return Letter(message, Content(Record(row["line"], header)), b"", own, site)


def _stored_rows(
    process: Process, sheet: Spreadsheet, columns: tuple[Column, ...], by: Actor
) -> pd.DataFrame:
    """The cases that the actor opened or answers, however they came, with the values that a case keeps."""
    own = Case.objects.filter(process=process.name, customer__erased_at=None).order_by("id")
    if not by.is_operator:
        own = own.filter(Q(network=by.party_id) | Q(supplier=by.party_id))
    kept_in = {
        "idpc": "idpc",
        "day": "day",
        "sender": "network" if process.opening.message.from_grd else "supplier",
        "receiver": "network",
        **{name: f"customer__{name}" for name in Customer.DETAILS},
        **sheet.kept_in,
    }
    paths = {each.stored: kept_in.get(each.stored, f"particulars__{each.stored}") for each in columns}
    return pd.DataFrame(list(own.values_list(*paths.values())), columns=list(paths), dtype=object)


def table_of(process: Process) -> RequestTable:
    opening, sheet = process.opening, process.opening.spreadsheet
    single = exchange_kinds.named(opening.message.name)
    assert sheet is not None and isinstance(single, ProcessMessage)
    columns = tuple(_columns(opening, sheet))
    return RequestTable(
        name=sheet.name,
        title=sheet.title,
        about=f"Each row is answered like a {opening.message.name}, and gets a verdict of its own.",
        section=opening.message.section,
        senders=opening.roles,
        staff=(),
        position=single.position,
        columns=columns,
        key=("idpc",),
        stored_rows=partial(_stored_rows, process, sheet, columns),
        opening=opening,
        sheet=sheet,
        handle=single.handle,
    )
