"""Checks and answers requests, one or thousands (Gas Code 5.2.2, 5.4.2)."""

from collections.abc import Mapping, Sequence
from typing import Any

from apps.core.models import Role
from apps.core.rules import calendar, gasdays
from apps.core.rules.words import listed
from apps.core.services import bulk
from apps.metering.models import PointDetails
from apps.metering.rules.points import INJECTIONS, PointKind
from apps.points.models import UNDECIDED, Case, State
from apps.points.services import customers, sites
from apps.points.services.actions import RowVerdict
from apps.points.services.desk import Desk
from apps.points.services.letters import Letter
from apps.points.services.sites import Site
from apps.switching.rules import grounds, timetable
from apps.switching.services import course, messages

Row = Mapping[str, Any]
NO_NETWORK = "Neither the IDPC nor the transport contract is known (Gas Code 5.2.2)."
_NEEDED = [slot.key for slot in messages.REQUEST.slots if not slot.may_be_empty]


class Examiner:
    """Reads all that one supplier's requests need in a few queries."""

    def __init__(self, work: Desk, supplier: str, rows: Sequence[Row]) -> None:
        self.work, self.supplier = work, supplier
        self.sites = sites.find_all([row["idpc"] for row in rows if row["idpc"]])
        self.contracts = work.contracts(supplier)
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


def answer_rows(work: Desk, supplier: str, rows: list[dict[str, Any]]) -> list[RowVerdict]:
    """A spreadsheet's requests, in the same few queries however many they are."""
    examiner, answered, verdicts = Examiner(work, supplier, rows), [], []
    for row in rows:
        state, reason = State.REJECTED.value, NO_NETWORK
        if network := examiner.network_of(row):
            row["day"] = row["day"] or examiner.dates.change
            row["transport_contract"] = row["transport_contract"] or work.contract_on(network, supplier)
            well_formed = row["idpc"] is None or (row["idpc"].isascii() and row["idpc"].isalnum())
            known = row if well_formed or row["idpc"] in examiner.sites else row | {"idpc": None}
            case = examiner.examine(known, network)
            case.particulars["line"] = row["line"]
            answered.append((row, case))
            state, reason = str(case.state), case.particulars.get("grounds", "")
        verdicts.append(RowVerdict(row["line"], row["idpc"], row["day"], state, reason))
    _store(work, answered)
    return verdicts
