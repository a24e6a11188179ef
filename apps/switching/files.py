"""The messages of a switch, and the spreadsheet of requests."""

from apps.exchange.rules import fields, tables
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds as exchange_kinds
from apps.exchange.services.kinds import Receipt
from apps.exchange.services.tables import TableKind
from apps.points.services import customers, kinds, processes, slots
from apps.points.services.declarations import A_SUPPLIER
from apps.switching.services import answering, messages, process, requesting

processes.register(process.SWITCH)
customers.KINDS_WITH_DETAILS |= {messages.REQUEST.name, requesting.TABLE}
kinds.register(
    (messages.REQUEST, requesting.receive),
    (messages.REGISTRATION, answering.receive_registration),
    (messages.INFORMATION, answering.receive_information),
    (messages.OPPOSITION, answering.receive_opposition),
    (messages.CANCELLATION, answering.receive_cancellation),
    (messages.DECISION, answering.receive_decision),
    position=60,
)


class RequestTable(TableKind):
    """Its rows are requests and not facts: one that repeats another gets a verdict like any."""

    def take(self, data: bytes, receipt: Receipt) -> str:
        rows = tables.read(data, self.columns, receipt.findings).rows
        receipt.findings.check()
        receipt.subject = self.name
        return requesting.receive_table(rows, receipt)


REQUESTS = exchange_kinds.register(
    RequestTable(
        name=requesting.TABLE,
        title="Requests to change supplier",
        about="Each row is answered like a demande_changement_fournisseur, and gets a verdict of its own.",
        section="Gas Code 5.2.2",
        senders=messages.REQUEST.senders,
        staff=(),
        position=31,
        columns=(
            Column("idpc", fields.Text(40), may_be_empty=True),
            Column("access_contract", slots.ACCESS.field, "000 for a new one.", may_be_empty=True),
            Column(
                "transport_contract", slots.TRANSPORT.field, "By default, yours there.", may_be_absent=True
            ),
            Column("date", fields.Day(), "By default, the earliest possible.", "day", may_be_absent=True),
            *(
                Column(slot.key, slot.field, slot.label, may_be_empty=True, may_be_absent=slot.may_be_empty)
                for slot in (*slots.CUSTOMER, *slots.AGENT)
            ),
            Column(
                "supplier",
                fields.PARTY_ID,
                "Only where the operator loads it.",
                "sender",
                may_be_absent=True,
                refers=A_SUPPLIER,
            ),
        ),
        key=("idpc",),
        stored_rows=requesting.stored_rows,
    )
)
