"""The nominated side of a month: each trade at the value that applies (Balance Manual 7.3, 8.1.2)."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from apps.core.rules import calendar
from apps.core.rules.amounts import Ints
from apps.nominations.rules.documents import Flow
from apps.nominations.rules.matching import Match, State
from apps.settlement.models import Account, Origin
from apps.settlement.rules import series
from apps.settlement.services.month import Month

Term = tuple[str, str, str, str]  # perimeter, account, origin and counterpart


@dataclass
class Nominated:
    net_import: Ints
    omitted: dict[str, list[date]] = field(default_factory=lambda: defaultdict(list))  # by perimeter


def enter(month: Month) -> Nominated:
    found = Nominated(series.zeros(month.first))
    totals: dict[Term, Ints] = defaultdict(lambda: series.zeros(month.first))
    revisions: dict[Term, set[int]] = defaultdict(set)
    remarks: dict[tuple[str, str, str], list[date]] = defaultdict(list)
    abroad = month.book.codes(month.last).neighbour_area
    for day, (_, hours) in zip(
        month.book.days(month.first, month.end), series.each_day(month.first), strict=True
    ):
        month.sources.update(plan.revision for plan in (*day.plans.values(), *day.neighbour.values()))
        for perimeter in day.missing():
            found.omitted[perimeter.eic].append(day.day)
        for match in day.matches:
            giver, taker = match.trade.giver, match.trade.taker
            if match.trade.flow != Flow.INTERNAL and not month.market.active(giver or taker, day.day):
                remarks[giver or taker, "not_a_perimeter", abroad].append(day.day)
                continue
            found.net_import[hours] += match.applied * (bool(taker) - bool(giver))
            for eic, account, other in (
                (giver, Account.NOMINATED_OUT, taker),
                (taker, Account.NOMINATED_IN, giver),
            ):
                if eic:
                    key: Term = (eic, account, Origin.INTERNAL if other else Origin.BORDER, other or abroad)
                    totals[key][hours] += match.applied
                    revisions[key].update(plan.revision for plan in (match.giving, match.taking) if plan)
                    if remark := _remark(match):
                        remarks[eic, remark, other or abroad].append(day.day)
    for key in sorted(totals):
        month.enter(*key, totals[key], revisions[key])
    for (eic, remark, other), days in sorted(remarks.items()):
        month.flag(eic, remark, _detail(remark, other, calendar.day_ranges(days)), month.holders(eic))
    for eic, days in sorted(found.omitted.items()):
        detail = f"It sent no schedule for {calendar.day_ranges(days)} (Balance Manual 7.2.3)."
        month.flag(eic, "missing_nomination", detail, month.holders(eic))
    return found


def _remark(match: Match) -> str:
    """The flag that a trade earns, if any."""
    if match.state == State.AGREED:
        return ""
    if match.state == State.CHOSEN:
        return "nomination_chosen"
    return "provisional_export" if match.is_provisional else "nomination_mismatch"


def _detail(remark: str, other: str, days: str) -> str:
    return {
        "nomination_mismatch": (
            f"Its trade with {other} didn't match on {days}. The receiver's nomination applies "
            "(Balance Manual 7.3.1.6, 7.3.2.7)."
        ),
        "nomination_chosen": (
            f"Its trade with {other} didn't match on {days}. The nomination that it chose applies "
            "(Balance Manual 7.3.2.6)."
        ),
        "provisional_export": (
            f"The neighbour sent no control area schedule for {days}. The party's own export applies for now."
        ),
        "not_a_perimeter": (
            f"It was no active perimeter on {days}, so its trade with {other} is not settled "
            "(Balance Manual 6.2.4)."
        ),
    }[remark]
