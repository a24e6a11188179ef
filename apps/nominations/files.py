"""The one kind of file of the scheduling process. Its root element says what a document is."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np

from apps.contracts.models import Perimeter
from apps.contracts.rules.trades import FC_CONS
from apps.core.models import Actor, Role
from apps.core.rules import quarters, slots
from apps.exchange.models import Message
from apps.exchange.rules import markup
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Kind, Receipt
from apps.nominations.rules import checks, reading, writing
from apps.nominations.rules.documents import Codes, Curve, Dialect, Flow, Trade
from apps.nominations.services import acknowledging, receiving


@dataclass(frozen=True, kw_only=True)
class SchedulingKind(Kind):
    def has_name(self, file_name: str) -> bool:
        return bool(re.fullmatch(r"[0-9]{8}_(TPS|CAS|CAX|SRQ)_.*\.xml", file_name, re.IGNORECASE))

    def resemblance(self, head: bytes) -> int:
        return 1000 * (markup.root_name(head) in reading.ROOTS)

    def sent_at(self, head: bytes) -> datetime | None:
        return reading.created(head)

    def stated_sender(self, head: bytes) -> str:
        holders = Perimeter.objects.current().filter(eic=reading.sender(head)).values_list("party", flat=True)
        return holders.first() or ""

    def take(self, data: bytes, receipt: Receipt) -> str:
        return receiving.receive(data, receipt)

    def merits_retaking(self, earlier: Message, data: bytes, by: Actor, at: datetime) -> bool:
        if earlier.revision is None:
            return False
        receipt = Receipt(earlier.name, by, at, earlier.revision, self.has_staff(by), sender=by.party_id)
        return receiving.merits_new_answer(data, receipt)

    def answer_refusal(self, message: Message, data: bytes) -> None:
        is_cim = markup.root_name(data[:8192]).endswith("_MarketDocument")
        acknowledging.send_for_unreadable(message, Dialect.CIM if is_cim else Dialect.ESS)

    def blank(self) -> bytes:
        day, codes = date(2030, 1, 2), Codes("COORDINATOR-EIC", "AREA-EIC", "", "")
        trade = Trade(Flow.INTERNAL, "PERIMETER-EIC", FC_CONS)
        curve = Curve("TS1", 1, checks.CONSUMPTION, trade, np.zeros(len(slots.of_day(day)), dtype=np.int64))
        sent = quarters.midnight(date(2029, 12, 31))
        writer = writing.Writer(Dialect.ESS, "EXAMPLE", trade.out_party, codes.coordinator, sent, codes)
        return writer.schedule(day, 1, [curve])

    def reference(self) -> dict[str, Any]:
        return {"file_name": "<day>_TPS_<sender>_<receiver>_<version>.xml"}


SCHEDULES = kinds.register(
    SchedulingKind(
        name="ess",
        title="Schedules and status requests",
        about=(
            "ESS 2.3 or IEC 62325-451 (CIM), under any file name. "
            "The answer comes at once, in the same dialect."
        ),
        section="Balance Manual 7",
        senders=(Role.POWER_BRP, Role.POWER_TSO, Role.POWER_DSO, Role.POWER_NEIGHBOUR),
        staff=(Role.POWER_COORDINATOR,),
        position=60,
        extension="xml",
        at_once=True,
    )
)
