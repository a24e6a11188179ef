"""Nominating without scheduling software. The grid becomes a schedule, which goes in by the same door."""

from collections.abc import Mapping
from datetime import datetime

from apps.contracts.rules.trades import CONTROL_SIDES
from apps.core.models import Actor
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.exchange.services import intake
from apps.nominations.models import Answer
from apps.nominations.rules import checks, grid, writing
from apps.nominations.rules.documents import Curve, Dialect, Trade
from apps.nominations.services.days import Day


def next_version(day: Day, eic: str) -> int:
    return day.plans[eic].original.version + 1 if eic in day.plans else 1


def possible(day: Day, eic: str) -> list[str]:
    """The columns that the matrix allows this perimeter on that day."""
    setting = day.book.setting(day.day)
    if eic not in setting.kinds:
        return []
    others = [grid.ABROAD, *CONTROL_SIDES, *(each for each in setting.kinds if each != eic)]
    names = (f"{way}:{other}" for way in ("from", "to") for other in others)
    return sorted(
        (name for name in names if checks.is_allowed(grid.trade(name, eic), setting)), key=grid.order
    )


def nominate(
    day: Day, eic: str, trades: Mapping[Trade, Ints], version: int, *, by: Actor, at: datetime
) -> Answer:
    """`version` follows the one that the user saw, so a colleague's newer schedule is not replaced unseen."""
    plan, codes = day.plans.get(eic), day.book.codes(day.day)
    earlier = plan.trades if plan else {}
    curves = [
        Curve(
            earlier[trade].identification if trade in earlier else grid.column(trade, eic).replace(":", "-"),
            version,
            checks.business_type(trade),
            trade,
            watts,
        )
        for trade, watts in trades.items()
    ]
    name = f"{day.day:%Y%m%d}_TPS_{eic}"
    dialect, identification = (plan.dialect, plan.original.identification) if plan else (Dialect.ESS, name)
    data = writing.Writer(dialect, identification, eic, codes.coordinator, at, codes).schedule(
        day.day, version, curves
    )
    verdict = intake.submit(f"{name}_{codes.coordinator}_{version:03}.xml", data, by=by, at=at)
    if verdict.failed:
        raise PortalError(" ".join(problem["message"] for problem in verdict.message.problems))
    return Answer.objects.get(revision=verdict.message.revision)
