"""Sets each nomination against its counterpart, and decides which applies (Balance Manual 7.3)."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from apps.contracts.rules.trades import CONTROL_SIDES
from apps.core.rules.amounts import Ints
from apps.nominations.rules import checks
from apps.nominations.rules.documents import Code, Curve, Flow, Reason, Trade
from apps.nominations.rules.writing import Original


class State(StrEnum):
    AGREED = "agreed"
    WAITING = "waiting"  # one side has sent no schedule
    MISMATCH = "mismatch"
    CHOSEN = "chosen"  # the party has opted for one side of the border (7.3.2.6)


@dataclass(frozen=True)
class Plan:
    """The schedule of one sender that is in force."""

    original: Original
    curves: list[Curve]
    dialect: str = ""
    revision: int = 0

    @cached_property
    def trades(self) -> dict[Trade, Curve]:
        """Several series for one trade are added up, under the first one's name."""
        found: dict[Trade, Curve] = {}
        for curve in self.curves:
            earlier = found.get(curve.trade)
            found[curve.trade] = replace(earlier, watts=earlier.watts + curve.watts) if earlier else curve
        return found


@dataclass(frozen=True)
class Match:
    trade: Trade
    giving: Plan | None  # across the border, one of the two is the neighbour's
    taking: Plan | None
    length: int
    opted: str = ""  # "here" or "neighbour"

    def curve(self, plan: Plan | None) -> Curve | None:
        return plan.trades.get(self.trade) if plan else None

    def watts(self, plan: Plan | None) -> Ints:
        curve = self.curve(plan)
        return curve.watts if curve else np.zeros(self.length, dtype=np.int64)

    def sides(self, eic: str) -> tuple[Plan | None, Plan | None]:
        """That perimeter's plan, and its counterpart's."""
        return (self.taking, self.giving) if self.trade.taker == eic else (self.giving, self.taking)

    @property
    def is_provisional(self) -> bool:
        return self.trade.flow == Flow.EXPORT and self.taking is None

    @cached_property
    def deciding(self) -> Plan | None:
        """The receiver's nomination applies (7.3.1.6, 7.3.2.7), unless the party has opted."""
        if self.opted:
            return self.sides(self.trade.in_party)[self.opted != "here"]
        return self.giving if self.is_provisional else self.taking

    @property
    def applied(self) -> Ints:
        return self.watts(self.deciding)

    @cached_property
    def differing(self) -> np.ndarray:
        return self.watts(self.giving) != self.watts(self.taking)

    @property
    def state(self) -> State:
        if not self.differing.any():
            return State.AGREED
        if self.opted:
            return State.CHOSEN
        return State.MISMATCH if self.giving and self.taking else State.WAITING


def is_forecast(trade: Trade) -> bool:
    return trade.in_party in CONTROL_SIDES or trade.out_party in CONTROL_SIDES


def match(
    plans: Mapping[str, Plan], neighbour: Plan | None, opted: Mapping[tuple[str, str], str], length: int
) -> list[Match]:
    """`plans` are by perimeter, and `opted` by perimeter and flow."""
    everyone = [*plans.values(), *([neighbour] if neighbour else [])]
    named = {trade for plan in everyone for trade in plan.trades if trade.in_party and not is_forecast(trade)}
    return [
        Match(
            trade,
            plans.get(trade.giver) if trade.giver else neighbour,
            plans.get(trade.taker) if trade.taker else neighbour,
            length,
            opted.get((trade.in_party, trade.flow), ""),
        )
        for trade in sorted(named)
    ]


def anomalies(matches: Iterable[Match], waiting: Collection[str]) -> list[tuple[Original, Curve]]:
    """Both sides' series of each trade that doesn't match. Silence counts only in the `waiting` flows."""
    found = []
    for each in matches:
        if each.state != State.MISMATCH and not (each.state == State.WAITING and each.trade.flow in waiting):
            continue
        sent = [(plan, curve) for plan in (each.giving, each.taking) if plan and (curve := each.curve(plan))]
        if len(sent) == 2:
            text = f"The two nominations differ in {int(each.differing.sum())} of their quarter-hours."
            cause = Reason(Code.COUNTERPART_DIFFERS, text)
        else:
            cause = Reason(Code.COUNTERPART_MISSING, "The other side has not nominated this trade.")
        found += [
            (plan.original, replace(curve, reasons=(Reason(Code.NOT_MATCHING), cause)))
            for plan, curve in sent
        ]
    return found


@dataclass(frozen=True)
class Confirmation:
    reason: Reason
    confirmed: list[Curve]
    imposed: list[Curve]


def confirm(plan: Plan | None, matches: Iterable[Match], closed: Collection[str]) -> Confirmation:
    """Trades that match, and those whose flow is past its gate. An open mismatch is left out (7.3.1.7)."""
    confirmed = [curve for curve in (plan.curves if plan else []) if is_forecast(curve.trade)]
    imposed, whole = [], True
    for each in matches:
        own = each.curve(plan)
        if each.state in (State.WAITING, State.MISMATCH) and each.trade.flow not in closed:
            whole = whole and own is None
        elif own and plan and np.array_equal(own.watts, each.applied):
            note = Reason(Code.COUNTERPART_MISSING, "The neighbour has sent no control area schedule yet.")
            unmatched = each.state == State.WAITING and each.trade.flow != Flow.INTERNAL
            confirmed += [
                replace(c, reasons=(note,) if unmatched else ()) for c in plan.curves if c.trade == each.trade
            ]
        elif own:
            whole, text = (
                False,
                "The other side's nomination applies (Balance Manual 7.3.1.6, 7.3.2.6, 7.3.2.7).",
            )
            reasons = (Reason(Code.MODIFIED, text), Reason(Code.NOT_MATCHING))
            confirmed.append(replace(own, watts=each.applied, nominated=own.watts, reasons=reasons))
        elif each.applied.any() and each.deciding:
            whole, text = False, f"The nomination of {each.deciding.original.sender} applies."
            name = f"{each.trade.giver or 'IMPORT'}-{each.trade.taker or 'EXPORT'}"
            reason = Reason(Code.IMPOSED, text)
            imposed.append(
                Curve(name, 1, checks.business_type(each.trade), each.trade, each.applied, (reason,))
            )
    if whole:
        return Confirmation(Reason(Code.SCHEDULE_ACCEPTED, "The schedule is accepted."), confirmed, imposed)
    return Confirmation(Reason(Code.PARTLY_ACCEPTED, "The schedule is accepted in part."), confirmed, imposed)


def net_exchange(curves: Iterable[Curve], length: int) -> Ints:
    """Into the area."""
    net = np.zeros(length, dtype=np.int64)
    for curve in curves:
        net += {Flow.IMPORT.value: 1, Flow.EXPORT.value: -1}.get(curve.trade.flow, 0) * curve.watts
    return net


def totals(net: Ints, version: int) -> list[Curve]:
    """The two series of a CAX (7.3.2.3)."""
    return [
        Curve(flow.upper(), version, checks.EXTERNAL_TOTAL, Trade(flow, "", ""), np.maximum(sign * net, 0))
        for flow, sign in ((Flow.IMPORT, 1), (Flow.EXPORT, -1))
    ]
