"""Where one piece of work is done: it knows the time, and gathers what is to be sent and recorded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.db import transaction
from django.urls import reverse

from apps.core.models import Actor, Party, Revision, Role
from apps.core.rules import calendar
from apps.core.services import bulk, facts, notices
from apps.core.services.parameters import Parameters
from apps.exchange.models import Message, Status
from apps.exchange.services import archive
from apps.metering.models import Contract
from apps.points.models import Case, Step
from apps.points.services.climate import Climate
from apps.points.services.declarations import Declaration
from apps.points.services.sites import Site

Subject = Case | Site
COPY = "A copy for the Clearing (Gas Code 6.5)."


@dataclass
class Desk:
    by: Actor
    at: datetime
    reason: str
    received: Revision | None = None  # that of the file being taken
    personal: list[tuple[Case, Message]] = field(default_factory=list)  # files to erase with the customer
    _steps: list[tuple[Step, Subject, Message | None]] = field(default_factory=list)
    _files: list[tuple[Message, bytes]] = field(default_factory=list)
    _holders: dict[Role, list[str]] = field(default_factory=dict)
    _contracts: dict[str, dict[str, str]] = field(default_factory=dict)
    _numbers: dict[tuple[str, str, date], int] = field(default_factory=dict)

    @property
    def today(self) -> date:
        return calendar.local(self.at).date()

    @cached_property
    def revision(self) -> Revision:
        return self.received or facts.open_revision(self.reason, by=self.by, at=self.at)

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters()

    @cached_property
    def climate(self) -> Climate:
        return Climate(self.parameters)

    def holders(self, role: Role) -> list[str]:
        if role not in self._holders:
            self._holders[role] = list(Party.objects.with_role(role).values_list("id", flat=True))
        return self._holders[role]

    def contracts(self, supplier: str) -> dict[str, str]:
        """The network of each of a supplier's transport contracts, by number."""
        if supplier not in self._contracts:
            own = Contract.objects.current().filter(supplier=supplier)
            self._contracts[supplier] = dict(own.values_list("number", "network"))
        return self._contracts[supplier]

    def contract_on(self, network: str, supplier: str) -> str | None:
        return min(
            (number for number, own in self.contracts(supplier).items() if own == network), default=None
        )

    def log(self, subject: Subject, text: str, *parties: str | None, message: Message | None = None) -> None:
        """Adds a line to the timeline, for the GRD and those parties."""
        audience = sorted({subject.network_id, *filter(None, parties)})
        received = self.received.id if self.received and not message else None
        self._steps.append(
            (Step(at=self.at, text=text, audience=audience, received_id=received), subject, message)
        )

    def send(
        self, declaration: Declaration, subject: Subject, values: Mapping[str, Any], *, to: str, text: str
    ) -> Message:
        """Writes a message from the GRD, with its copy to the Clearing."""
        header = {**values, "sender": subject.network_id, "receiver": to}
        name, data = declaration.write(header, at=self.at)
        if declaration.to_clearing:
            self.copy_to_clearing(declaration, subject, name, data)
        return self.forward(declaration.name, subject, name, data, to=to, text=text)

    def forward(self, kind: str, subject: Subject, name: str, data: bytes, *, to: str, text: str) -> Message:
        message = self.post(kind, name, data, sender=subject.network_id, to=to, summary=text)
        self.log(subject, text, to, message=message)
        return message

    def copy_to_clearing(self, declaration: Declaration, subject: Subject, name: str, data: bytes) -> None:
        for clearing in self.holders(Role.GAS_CLEARING):
            self.post(declaration.name, name, data, sender=subject.network_id, to=clearing, summary=COPY)

    def post(
        self, kind: str, name: str, data: bytes, *, sender: str | None, to: str, summary: str
    ) -> Message:
        message = Message(
            name=name,
            subject=name,
            kind=kind,
            status=Status.SENT,
            sender_id=sender,
            receiver_id=to,
            at=self.at,
            summary=summary,
        )
        self._files.append((message, data))
        return message

    def next_number(self, declaration: Declaration, sender: str) -> int:
        """The `#` of a file's name, which counts a sender's messages of the day (Gas Code 6.2.2.1)."""
        key = (declaration.name, sender, self.today)
        self._numbers[key] = (self._numbers.get(key) or self._last_number(declaration, sender)) + 1
        return self._numbers[key]

    def _last_number(self, declaration: Declaration, sender: str) -> int:
        status, day = Status.SENT if declaration.from_grd else Status.TAKEN, f"{self.today:%Y%m%d}_"
        stored = Message.objects.filter(kind=declaration.name, sender=sender, status=status)
        names = list(stored.filter(subject__contains=f"_{day}").values_list("subject", flat=True))
        # A spreadsheet's row has a number, but no file.
        rows = Case.objects.filter(supplier=sender, particulars__reference__startswith=day)
        names += rows.values_list("particulars__reference", flat=True)
        numbers = [name.removesuffix(".csv").rpartition("_")[2] for name in names]
        return max((int(number) for number in numbers if number.isdigit()), default=0)

    @contextmanager
    def attempt(self) -> Iterator[list[Case]]:
        """Work that leaves nothing behind if it fails. The list then gets the cases that it touched."""
        steps, files, personal = len(self._steps), len(self._files), len(self.personal)
        cases: list[Case] = []
        try:
            with transaction.atomic():
                yield cases
        except Exception:
            del self._steps[steps:], self._files[files:], self.personal[personal:]
            raise
        cases += (subject for _, subject, _ in self._steps[steps:] if isinstance(subject, Case))

    def flush(self) -> None:
        """Stores what was gathered, in a few queries however much it is."""
        digests = archive.keep_all([data for _, data in self._files]) if self._files else []
        for (message, _), digest in zip(self._files, digests, strict=True):
            message.blob_id = digest
        bulk.create([message for message, _ in self._files])
        for step, subject, sent in self._steps:
            step.point_id, step.sent_id = subject.point_id, sent.id if sent else None
            step.case_id = subject.id if isinstance(subject, Case) else None
        bulk.create([step for step, _, _ in self._steps])
        for case, message in self.personal:
            case.customer.files.add(message)
        self._notify((step, subject) for step, subject, _ in self._steps)
        self._steps, self._files, self.personal = [], [], []

    def _notify(self, steps: Iterable[tuple[Step, Subject]]) -> None:
        """One notice per party for all the cases that moved, unless the party moved them itself."""
        news: dict[str, dict[int, tuple[Step, Case]]] = defaultdict(dict)
        for step, case in steps:
            if isinstance(case, Case):
                for party in step.audience:
                    concerned = party != case.network_id or case.waiting_for_id == party
                    if concerned and party != self.by.party_id:
                        news[party].setdefault(case.id, (step, case))
        for party, moved in news.items():
            step, case = next(iter(moved.values()))
            if len(moved) == 1:
                first_sentence = step.text.partition(". ")[0].removesuffix(".")
                subject, url = f"Case {case.id}: {first_sentence}.", case.get_absolute_url()
            else:
                subject, url = f"News of {len(moved)} cases", reverse("cases")
            notices.notify([party], subject, step.text, url=url, at=self.at)


@contextmanager
def working(reason: str, *, by: Actor, at: datetime, received: Revision | None = None) -> Iterator[Desk]:
    """One transaction, under the lock of the facts: two requests at one instant are taken in turn."""
    with transaction.atomic():
        facts.lock()
        desk = Desk(by, at, reason, received)
        yield desk
        desk.flush()
