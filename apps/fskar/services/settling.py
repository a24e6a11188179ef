"""Settles days, for the daily and the monthly job alike."""

from dataclasses import dataclass, field
from datetime import date

from apps.core.rules import amounts, quarters, sheets
from apps.core.rules.errors import PortalError
from apps.fskar.models import AreaAccount, LinkAccount, SettledDay
from apps.fskar.rules import checks, energy
from apps.fskar.rules import day as rules
from apps.fskar.services.inputs import Inputs
from apps.runs.models import Run
from apps.runs.rules import Flagged

MOST_OBSTACLES = 60
FIGURES = {
    "fcp_mwh": ("fcp_kwh", 3),
    "ramp_mwh": ("ramp_kwh", 3),
    "unintended_mwh": ("unintended_kwh", 3),
    "amount_eur": ("amount_cents", 2),
}


@dataclass
class Settlement:
    inputs: Inputs
    days: list[SettledDay] = field(default_factory=list)
    accounts: list[AreaAccount] = field(default_factory=list)
    links: list[LinkAccount] = field(default_factory=list)
    flags: list[Flagged] = field(default_factory=list)

    def by_tso(self) -> dict[str, list[AreaAccount]]:
        found: dict[str, list[AreaAccount]] = {}
        for account in self.accounts:
            found.setdefault(account.tso, []).append(account)
        return {tso: found[tso] for tso in sorted(found) if tso}


def settle(run: Run, end: date) -> Settlement:
    """Nothing is settled unless every day can be."""
    inputs = Inputs(run.period, end, run.revision, run.arguments["tsos"])
    days = [inputs.day(each) for each in inputs.days]
    if faults := [f"{each.subject}: {each.detail}" for day in days for each in inputs.obstacles(day)]:
        if len(faults) > MOST_OBSTACLES:
            faults[MOST_OBSTACLES:] = [f"{len(faults) - MOST_OBSTACLES} more problems are not shown."]
        raise PortalError("\n".join(faults))
    settlement = Settlement(inputs)
    for day in days:
        _add(settlement, run, day, rules.settle(day, inputs.slope(day.day)))
    for area in sorted({each.area for each in settlement.accounts if not each.tso}):
        detail = f"{area} has no TSO in the parties table, so nobody is sent its statement."
        settlement.flags.append(Flagged(area, "no_tso", detail))
    return settlement


def _add(settlement: Settlement, run: Run, day: rules.Day, settled: rules.Settled) -> None:
    everyone = tuple(sorted({area.tso for area in day.areas} - {""}))
    settlement.days.append(
        SettledDay(
            run=run,
            audience=list(everyone),
            day=day.day,
            deviation_uhz=day.deviation_uhz,
            split=day.split,
            reference=settled.prices.reference,
            component=settled.prices.component,
            price=settled.prices.settlement,
        )
    )
    parts = settled.energies.containment, settled.energies.ramping, settled.energies.unintended
    fcp, ramp, unintended = (energy.kwh(each.sum(axis=1)).tolist() for each in parts)
    cents = energy.cents(settled.exact).tolist()
    settlement.accounts += [
        AreaAccount(
            run_id=run.id,
            audience=[area.tso] if area.tso else [],
            day=day.day,
            area=area.name,
            block=area.block,
            tso=area.tso,
            k_kw_per_hz=area.k_kw_per_hz,
            schedule_w=day.schedule_w[row],
            measured_wh=day.measured_wh[row],
            fcp_kwh=fcp[row],
            ramp_kwh=ramp[row],
            unintended_kwh=unintended[row],
            amount_cents=cents[row],
        )
        for row, area in enumerate(day.areas)
    ]
    settlement.links += [
        LinkAccount(
            run_id=run.id,
            audience=sorted({day.areas[day.rows[end]].tso for end in (link.from_area, link.to_area)} - {""}),
            day=day.day,
            link=link.name,
            from_area=link.from_area,
            to_area=link.to_area,
            schedule_w=link.schedule_w,
            measured_wh=link.measured_wh,
            unintended_kwh=int(energy.kwh(link.unintended.sum())),
            amount_cents=int(energy.cents(exact)),
        )
        for link, exact in zip(day.links, settled.exemptions, strict=True)
    ]
    settlement.flags += [
        Flagged(each.subject, each.kind, each.detail, everyone) for each in checks.remarks(day, settled)
    ]


def sums(accounts: list[AreaAccount]) -> list[int]:
    """Of the days as they were stated, in the order of FIGURES."""
    return [sum(getattr(each, name) for each in accounts) for name, _ in FIGURES.values()]


def figures(accounts: list[AreaAccount]) -> list[str]:
    return [amounts.fixed(total, at) for total, (_, at) in zip(sums(accounts), FIGURES.values(), strict=True)]


def statement_file(accounts: list[AreaAccount]) -> bytes:
    areas = sorted({each.area for each in accounts})
    rows = ([area, *figures([each for each in accounts if each.area == area])] for area in areas)
    return sheets.as_csv(["area", *FIGURES], rows)


def days_file(accounts: list[AreaAccount]) -> bytes:
    rows = ([each.day, each.area, *figures([each])] for each in accounts)
    return sheets.as_csv(["day", "area", *FIGURES], rows)


def links_file(links: list[LinkAccount]) -> bytes:
    """The energy and the amount are those of `from_area`."""
    header = ["day", "link", "from_area", "to_area", "unintended_mwh", "amount_eur"]
    rows = (
        [
            *(each.day, each.link, each.from_area, each.to_area),
            *(amounts.fixed(each.unintended_kwh, 3), amounts.eur(each.amount_cents)),
        ]
        for each in links
    )
    return sheets.as_csv(header, rows)


def prices_file(days: list[SettledDay]) -> bytes:
    rows = (
        (start, amounts.eur(price))
        for each in days
        for start, price in zip(quarters.of_day(each.day), each.price, strict=True)
    )
    return sheets.as_csv(["start", "eur_per_mwh"], rows)
