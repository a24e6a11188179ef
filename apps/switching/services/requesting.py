"""Checks and answers requests, one or thousands (Gas Code 5.2.2, 5.4.2)."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from apps.core.models import Actor, Role
from apps.core.rules import calendar, gasdays, sheets
from apps.core.rules.errors import Forbidden
from apps.core.rules.words import listed
from apps.core.services import bulk
from apps.exchange.services.kinds import Receipt
from apps.metering.models import PointDetails
from apps.metering.rules.points import INJECTIONS, PointKind
from apps.points.models import UNDECIDED, Case, Customer, State
from apps.points.services import customers, desk, processes, receiving, sites
from apps.points.services.desk import Desk
from apps.points.services.letters import Letter
from apps.points.services.sites import Site
from apps.switching.rules import grounds, timetable
from apps.switching.services import course, messages

Row = Mapping[str, Any]
TABLE, VERDICTS = "gas_switch_requests", "gas_switch_verdicts"
NO_NETWORK = "Neither the IDPC nor the transport contract is known (Gas Code 5.2.2)."
_NEEDED = [slot.key for slot in messages.REQUEST.slots if not slot.may_be_empty]


class Examiner:
    """Reads all that one supplier's requests need in a few queries."""

    def __init__(self, work: Desk, supplier: str, rows: Sequence[Row]) -> None:
        self.work, self.supplier = work, supplier
        self.sites = sites.find_all([row["idpc"] for row in rows if row["idpc"]])
        self.contracts = sites.transport_contracts(supplier)
        self.from_ministry = supplier in work.holders(Role.MINISTRY)
        self.dates = course.timetable_on(work.today, timetable.earliest_date(work.today), work.parameters)
        cases = Case.objects.filter(point__in=[site.point_id for site in self.sites.values()])
        self.busy = set(
            cases.filter(process=course.PROCESS, state__in=UNDECIDED).values_list("point", flat=True)
        )
        self.cut_off = set(
            cases.filter(state=State.CUT_OFF, day__lte=work.today).values_list("point", flat=True)
        )
        strange = [
            row["access_contract"]
            for row in rows
            if (site := self.sites.get(row["idpc"]))
            and row["access_contract"] not in (None, grounds.NEW_CONTRACT, site.details.access_contract)
        ]
        others = PointDetails.objects.current().filter(access_contract__in=strange)
        self.other_contracts = set(others.values_list("network", "access_contract"))

    def network_of(self, row: Row) -> str | None:
        site = self.sites.get(row["idpc"])
        return row.get("receiver") or (
            site.network_id if site else self.contracts.get(row["transport_contract"])
        )

    def _standing(self, site: Site) -> grounds.Standing:
        holder = site.supplier_on(self.dates.change)
        in_mechanism = site.details.kind == PointKind.REGULATED_INJECTION and holder is None
        return grounds.Standing(
            site.details.access_contract,
            is_injection=site.details.kind in INJECTIONS,
            has_request=site.point_id in self.busy,
            is_suspended=site.point_id in self.cut_off,
            is_multi_supplier=site.terms.multi_supplier,
            is_with_requester=in_mechanism if self.from_ministry else holder == self.supplier,
        )

    def examine(self, row: Row, network: str) -> Case:
        """Answers a request, and gives its case, not yet saved."""
        work, site = self.work, self.sites.get(row["idpc"])
        site = site if site and site.network_id == network else None
        request = grounds.Request(
            idpc=row["idpc"] or "",
            access_contract=row["access_contract"] or "",
            transport_contract=row["transport_contract"] or "",
            day=row["day"],
            received_on=work.today,
            from_ministry=self.from_ministry,
        )
        standing = self._standing(site) if site else None
        found = grounds.grounds(
            request,
            standing,
            access_exists=(network, request.access_contract) in self.other_contracts,
            transport_holds=self.contracts.get(request.transport_contract) == network,
        )
        if lacking := [key for key in _NEEDED if not row[key]]:
            found.append(f"The request lacks {listed(lacking)} (Gas Code 6.3.2.1).")
        case = Case(
            process=course.PROCESS,
            variant=self._variant(site),
            idpc=request.idpc,
            point_id=site.point_id if site else None,
            network_id=network,
            supplier_id=self.supplier,
            opened_at=work.at,
            day=request.day,
            particulars={
                "access_contract": request.access_contract,
                "transport_contract": request.transport_contract,
            },
        )
        work.log(case, f"{self.supplier} asks for the change.", self.supplier)
        if found or site is None:
            entitled = site and standing and grounds.fits(request, standing)
            course.turn_down(
                work, case, site.details.meter_number if site and entitled else "", " ".join(found)
            )
            return case
        self.busy.add(site.point_id)
        if request.access_contract == grounds.NEW_CONTRACT:
            case.warnings = ["The access contract is new: check that its signed copy has come."]
            case.move(
                State.REQUESTED,
                "The GRD registers the request once it has the signed access contract.",
                waiting_for=network,
                due_on=self.dates.answer,
                wakes_at=gasdays.start_of(self.dates.change),
            )
        else:
            course.register(work, case, site, self.dates)
        return case

    def _variant(self, site: Site | None) -> str:
        if self.from_ministry:
            return course.JOINING
        regulated = site and site.details.kind == PointKind.REGULATED_INJECTION
        return (
            course.LEAVING
            if site and regulated and not site.supply_on(self.dates.change - calendar.DAY)
            else ""
        )


def _store(work: Desk, answered: Sequence[tuple[Row, Case]]) -> None:
    bulk.create([case for _, case in answered])
    bulk.create([customers.new(work, case, row) for row, case in answered])


def receive(work: Desk, letter: Letter) -> str:
    case = Examiner(work, letter.supplier, [letter.values]).examine(letter.values, letter.network)
    _store(work, [(letter.values, case)])
    if case.state == State.REJECTED:
        return f"The request is rejected. {case.particulars['grounds']}"
    return "The request is registered." if case.state == State.REGISTERED else case.next_step


def receive_table(rows: pd.DataFrame, receipt: Receipt) -> str:
    """Each row is a request of its own. Its verdict goes in a file to the supplier."""
    by_supplier: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for row in receiving.records(rows):
        supplier = row["sender"] or receipt.by.party_id
        if not receipt.is_staff and supplier != receipt.by.party_id:
            raise Forbidden(f"Line {row['line']} is from {supplier}, so it is not for {receipt.by} to send.")
        if not supplier:
            receipt.findings.add(row["line"], "supplier", "The value is missing.")
        if re.fullmatch(r"0{1,3}([.,]0+)?", row["access_contract"] or ""):  # a spreadsheet drops the zeros
            row["access_contract"] = grounds.NEW_CONTRACT
        by_supplier[supplier].append(row | {"idpc": (row["idpc"] or "").upper() or None})
    receipt.findings.check()
    idpcs = [row["idpc"] for own in by_supplier.values() for row in own]
    processes.catch_up(receipt.at, process=course.PROCESS, point__idpc__in=idpcs)
    rejected = 0
    with desk.working(receipt.name, by=receipt.by, at=receipt.at, received=receipt.revision) as work:
        for supplier, own in by_supplier.items():
            rejected += _answer_rows(work, supplier, own)
    receipt.findings.note(f"The verdict on each row is in the file {VERDICTS}_{work.today:%Y%m%d}.csv.")
    return f"Requests: {len(rows):,}, of which rejected: {rejected:,}."


def _answer_rows(work: Desk, supplier: str, rows: list[dict[str, Any]]) -> int:
    examiner, answered, verdicts = Examiner(work, supplier, rows), [], []
    contracts = {network: number for number, network in sorted(examiner.contracts.items(), reverse=True)}
    for row in rows:
        state, reason = State.REJECTED.value, NO_NETWORK
        if network := examiner.network_of(row):
            row["day"] = row["day"] or examiner.dates.change
            row["transport_contract"] = row["transport_contract"] or contracts.get(network)
            well_formed = row["idpc"] is None or (row["idpc"].isascii() and row["idpc"].isalnum())
            known = row if well_formed or row["idpc"] in examiner.sites else row | {"idpc": None}
            case = examiner.examine(known, network)
            case.particulars["line"] = row["line"]
            answered.append((row, case))
            state, reason = str(case.state), case.particulars.get("grounds", "")
        verdicts.append((row["line"], row["idpc"], row["day"], state, reason))
    _store(work, answered)
    data = sheets.as_csv(["line", "idpc", "date", "verdict", "reason"], verdicts)
    summary = f"The verdict on each row of {work.reason}."
    work.post(
        VERDICTS, f"{VERDICTS}_{work.today:%Y%m%d}.csv", data, sender=None, to=supplier, summary=summary
    )
    return sum(state == State.REJECTED for *_, state, _ in verdicts)


def stored_rows(actor: Actor) -> pd.DataFrame:
    """The requests that the actor may see, in the table's layout."""
    own = (
        Customer.objects.visible_to(actor).filter(case__process=course.PROCESS, erased_at=None).order_by("id")
    )
    paths = {
        "sender": "case__supplier",
        "idpc": "case__idpc",
        "day": "case__day",
        "access_contract": "case__particulars__access_contract",
        "transport_contract": "case__particulars__transport_contract",
        **{name: name for name in Customer.DETAILS},
    }
    return pd.DataFrame(list(own.values_list(*paths.values())), columns=list(paths), dtype=object)
