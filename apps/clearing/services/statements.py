"""A statement beside its earlier stage, with its flags and the files that it came from."""

import io
import zipfile
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from apps.clearing.models import AMOUNTS, Statement, Tolerance
from apps.clearing.services.ledger import Ledger
from apps.core.models import Actor
from apps.core.rules import sheets
from apps.core.rules.amounts import kwh
from apps.core.rules.gasdays import GasMonth
from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.metering.services import portfolio
from apps.metering.services.snapshot import Snapshot
from apps.metering.services.zone import Zone
from apps.profiling.services import portfolio as profiling
from apps.runs.models import Flag, Output, Run, State

# The kinds of file that lead to each line.
KINDS = {
    "allocation": ("loadcurve", "allocrulessold", "allocrulesbought"),
    "adjustment_cents": ("nominations", "dailyimbalance"),
    "hi_cents": ("nominations", "hourlyimbalance"),
    "ci_cents": ("nominations", "hourlyimbalance"),
    "di_cents": ("nominations", "dailyimbalance"),
}


def visible(actor: Actor) -> QuerySet[Statement]:
    return Statement.objects.visible_to(actor).select_related("run", "supplier")


def binding(actor: Actor) -> QuerySet[Statement]:
    return visible(actor).filter(run__state=State.PUBLISHED, run__superseded_by=None)


def earlier(statement: Statement) -> Statement | None:
    """The same supplier's statement at the stage against which this one is regularised."""
    rows = Statement.objects.filter(run=statement.run.arguments["baseline"], supplier=statement.supplier_id)
    return rows.select_related("run").first()


@dataclass(frozen=True)
class Line:
    """An amount as it counts for the supplier: a penalty is negative."""

    name: str
    label: Any
    cents: int
    before: int

    @property
    def change(self) -> int:
        return self.cents - self.before


def lines(statement: Statement, before: Statement | None) -> list[Line]:
    signs = {name: 1 if name == "adjustment_cents" else -1 for name in AMOUNTS}
    return [
        Line(name, label, signs[name] * getattr(statement, name), signs[name] * getattr(before, name, 0))
        for name, label in AMOUNTS.items()
    ]


def flags(statement: Statement) -> QuerySet[Flag]:
    return Flag.objects.filter(run=statement.run_id, audience__contains=[statement.supplier_id])


def outputs(statement: Statement) -> QuerySet[Output]:
    return Output.objects.filter(run=statement.run_id, audience__contains=[statement.supplier_id])


def sources(statement: Statement) -> QuerySet[Message]:
    """The files that hold nothing but this supplier's figures, or the zone's."""
    return Message.objects.filter(revision__in=statement.sources).order_by("name")


def inputs_zip(statement: Statement, actor: Actor) -> bytes:
    """All that went into the statement and is the supplier's own, as the run read it."""
    revision, supplier = statement.run.revision, statement.supplier_id
    tolerances = Tolerance.objects.as_of(revision).filter(supplier=supplier).order_by("valid_from")
    hours, zone = Ledger(statement, actor).hours(), Zone(Snapshot(GasMonth(statement.month), revision))
    tables = {
        "hours.csv": sheets.as_csv(hours.header, hours.rows()),
        "gas_tolerances.csv": sheets.as_csv(
            ["supplier", "valid_from", "hourly_kwh", "cumulative_kwh", "daily_kwh"],
            [
                (supplier, t.valid_from, kwh(t.hourly_wh), kwh(t.cumulative_wh), kwh(t.daily_wh))
                for t in tolerances
            ],
        ),
        **portfolio.tables(supplier, zone),
        **profiling.tables(supplier, zone),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        for message in sources(statement).select_related("blob"):
            packed.writestr(f"messages/{message.subject}", archive.read(message.blob))
        for name, data in tables.items():
            packed.writestr(name, data)
    return buffer.getvalue()


def earlier_stage(statement: Statement) -> str | None:
    return (
        Run.objects.filter(id=statement.run.arguments["baseline"]).values_list("variant", flat=True).first()
    )
