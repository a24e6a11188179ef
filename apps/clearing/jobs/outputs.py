"""The files that a gas run writes."""

from collections.abc import Iterable, Iterator
from datetime import date

from apps.clearing import files
from apps.clearing.models import AMOUNTS, LatePenalty, Statement
from apps.clearing.services import published, results
from apps.clearing.services.allocating import Allocated
from apps.clearing.services.settling import Settled
from apps.core.rules import sheets
from apps.core.rules.amounts import eur, kwh
from apps.core.rules.gasdays import GasMonth
from apps.metering.files.messages import SUPPLIER_CURVE
from apps.runs.models import Run
from apps.runs.services.registry import File

MONEY = ["adjustment_eur", "hi_penalty_eur", "ci_penalty_eur", "di_penalty_eur"]
ALLOCATIONS = ["supplier", "date", "hour", "own_kwh", "balanced_kwh"]
STATEMENT = ["supplier", "allocated_kwh", "nominated_kwh", *MONEY]


def _header(run: Run, **own: str) -> dict[str, str | date]:
    return {"month": run.period, "status": published.stage_of(run).status, **own}


def curves(run: Run, allocated: Allocated) -> Iterator[File]:
    hours, clearing = GasMonth(run.period).hours, run.arguments["clearing"] or "Clearing"
    for (network, supplier), wh in allocated.curves.items():
        header = _header(run, sender=network, receiver=clearing, network=network, supplier=supplier)
        rows = ((*hour, value) for hour, value in zip(hours, wh.tolist(), strict=True))
        yield File(*SUPPLIER_CURVE.layout.write(header, rows, at=run.created_at), (supplier, network))


def penalties(run: Run, primary: list[str], settled: Settled) -> Iterator[File]:
    month, cents = GasMonth(run.period), settled.suppliers
    clearing, grt = run.arguments["clearing"] or "Clearing", run.arguments["grt"] or "GRT"
    for at, supplier in enumerate(primary):
        header = _header(run, sender=clearing, receiver=grt, supplier=supplier)
        for kind, first, second in (
            (files.HOURLY_PENALTIES, month.by_day(cents["hi_cents"][at]), cents["ci_cents"][at]),
            (files.DAILY_PENALTIES, cents["adjustment_cents"][at], cents["di_cents"][at]),
        ):
            rows = [*zip(month.days, first, second, strict=True), (month, first.sum(), second.sum())]
            yield File(*kind.layout.write(header, rows, at=run.created_at), (supplier, run.arguments["grt"]))


def allocations(run: Run, allocated: Allocated) -> File:
    hours, rows = GasMonth(run.period).hours, []
    for supplier, account in allocated.accounts.items():
        is_primary = supplier in allocated.primary
        for hour, own, total in zip(hours, account.own.tolist(), account.total().tolist(), strict=True):
            rows.append((supplier, *hour, kwh(own), kwh(total) if is_primary else None))
    return File("allocations.csv", sheets.as_csv(ALLOCATIONS, rows))


def statement(run: Run, statements: Iterable[Statement]) -> File:
    rows = [
        (
            *(each.supplier_id, kwh(each.allocated_wh or 0), kwh(each.nominated_wh or 0)),
            *(eur(getattr(each, name)) for name in AMOUNTS),
        )
        for each in statements
        if each.is_primary
    ]
    return File("statement.csv", sheets.as_csv(STATEMENT, rows), (run.arguments["grt"],))


def regularisation(run: Run, statements: list[Statement]) -> Iterator[File]:
    if baseline := run.arguments["baseline"]:
        changes = results.regularisation(statements, Statement.objects.filter(run=baseline))
        rows = [(supplier, *map(eur, own.values())) for supplier, own in changes.items()]
        yield File("regularisation.csv", sheets.as_csv(["supplier", *MONEY], rows), (run.arguments["grt"],))


def late_penalties(fines: Iterable[LatePenalty]) -> File:
    rows = [
        (
            each.party_id,
            each.file,
            each.code,
            each.working_days,
            None if each.cents is None else eur(each.cents),
        )
        for each in fines
    ]
    return File("late_penalties.csv", sheets.as_csv(["party", "file", "code", "working_days", "eur"], rows))


def by_supplier(table: bytes) -> dict[str, bytes]:
    """Cuts one of these tables into each supplier's own rows. A party's id needs no quotation marks."""
    header, *lines = table.splitlines(keepends=True)
    parts: dict[str, list[bytes]] = {}
    for line in lines:
        parts.setdefault(line.partition(b",")[0].decode(), [header]).append(line)
    return {supplier: b"".join(own) for supplier, own in parts.items()}
