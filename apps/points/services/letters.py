"""A message that came in, and the answers that refuse it."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from apps.core.rules.errors import Forbidden, PortalError
from apps.exchange.rules.messages import Content
from apps.exchange.rules.problems import Refused, refusal
from apps.exchange.services.kinds import Receipt
from apps.points import parameters
from apps.points.models import Case
from apps.points.rules import deadlines
from apps.points.services import sites
from apps.points.services.declarations import Declaration
from apps.points.services.desk import Desk
from apps.points.services.sites import Site

REPEATED = "The portal has already told the supplier so, and nothing changes."


@dataclass
class Letter:
    declaration: Declaration
    content: Content
    data: bytes
    receipt: Receipt
    known_site: Site | None = None  # the point that it names, where that has been read already

    def __getitem__(self, key: str) -> Any:
        return self.content[key]

    @property
    def values(self) -> dict[str, Any]:
        return self.content.header.values

    @property
    def name(self) -> str:
        """The name that the Code gives it, whatever the file was called."""
        return self.receipt.subject

    @property
    def network(self) -> str:
        return self["sender" if self.declaration.from_grd else "receiver"]

    @property
    def supplier(self) -> str:
        return self["receiver" if self.declaration.from_grd else "sender"]

    def refusal(self, key: str, message: str) -> Refused:
        return refusal(message, self.content.header.line, self.declaration.layout.label(key))

    def wrong_party(self, message: str) -> PortalError:
        return self.refusal("sender", message) if self.receipt.is_staff else Forbidden(message)

    def require(self, *keys: str) -> None:
        """For fields that the Code asks for in some cases only."""
        for key in keys:
            if self[key] is None:
                raise self.refusal(key, f"The value is missing ({self.declaration.section}).")

    def find_site(self) -> Site | None:
        """The point that it names, if that is on its network."""
        site = self.known_site or sites.find(self["idpc"])
        return site if site and site.network_id == self.network else None

    def site(self) -> Site:
        self.require("idpc")
        site = self.known_site or sites.find(self["idpc"])
        if site is None:
            raise self.refusal("idpc", f"{self['idpc']} is not in the gas_points table.")
        if site.network_id != self.network:
            message = f"{site.idpc} is not on the network of {self.network}."
            raise (
                self.wrong_party(message) if self.declaration.from_grd else self.refusal("receiver", message)
            )
        return site

    def new_case(self, desk: Desk, process: str, site: Site | None, **more: Any) -> Case:
        """Not yet saved."""
        return Case(
            process=process,
            idpc=site.idpc if site else self["idpc"] or "",
            point_id=site.point_id if site else None,
            network_id=self.network,
            supplier_id=self.supplier,
            opened_at=desk.at,
            day=self.values.get("day"),
            **more,
        )

    def check_supplier(self, site: Site, *days: date) -> None:
        """The supplier in the header supplies the point on one of those days."""
        if self.supplier not in map(site.supplier_on, days):
            message = f"{self.supplier} doesn't supply {site.idpc} on {days[0]} ({self.declaration.section})."
            raise (
                self.refusal("receiver", message) if self.declaration.from_grd else self.wrong_party(message)
            )

    def check_in_time(self, desk: Desk, deadline: date, section: str) -> None:
        """A GRD's late answer is taken with a note, unless a limit is set."""
        if desk.today <= deadline:
            return
        late = f"This answer was due by {deadline} (Gas Code {section})."
        grace = desk.parameters.find(parameters.GRACE_DAYS, desk.today, self.network)
        if grace is not None and desk.today > deadlines.working_days_after(deadline, grace):
            raise self.refusal("sent_on", late)
        self.receipt.findings.note(late)
