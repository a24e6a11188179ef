"""What a month still lacks, and from whom."""

from dataclasses import dataclass
from datetime import date

from apps.core.models import Actor, Role
from apps.core.rules.words import term
from apps.settlement.models import Aggregate
from apps.settlement.services import flows, settling
from apps.settlement.services.month import Month


@dataclass(frozen=True)
class Item:
    kind: str  # the table that brings it
    network: str
    party: str
    state: str
    detail: str
    due: date | None


def items(first: date, actor: Actor) -> list[Item]:
    """All of it for the coordinator, and its own networks for an operator."""
    month, found = Month(first), []
    due = flows.aggregates_deadline(first, month.parameters)
    is_staff = actor.has_role(Role.POWER_COORDINATOR)

    def add(kind: str, network: str, party: str) -> None:
        state = term("missing") if month.gaps else term("received")
        found.append(Item(kind, network, party, state, "\n".join(month.gaps), due if network else None))
        month.gaps.clear()

    if is_staff:
        settling.prices(month)
        add("power_prices", "", month.book.coordinator or "")
    aggregates = month.rows(Aggregate, "perimeter")
    for code, network in month.market.networks.items():
        if not (is_staff or network.operator_id == actor.party_id) or not flows.in_use(month, code).any():
            continue
        flows.inflow(month, code)
        add("power_exchanges" if network.upstream else "power_border", code, network.operator_id)
        own = [each for each in aggregates if each.network == code]
        for each in own:
            flows.check_aggregate(month, each)
        if not own and not flows.has_meter_values(month, code):
            month.gaps.append(f"The network {code} has sent neither aggregates nor meter values.")
        add("power_aggregates", code, network.operator_id)
    return found
