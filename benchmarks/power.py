"""Sums a month of meter curves by perimeter, and acknowledges a large schedule.

python -m benchmarks.power [--curves 10000] [--series 100]
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable
from datetime import UTC, date, datetime

import numpy as np
from lxml import etree

from benchmarks.harness import measure, portal, verdict

MONTH, SENT = date(2025, 12, 1), datetime(2025, 11, 3, 9, tzinfo=UTC)
ROUNDS = 9


def _market(partners: int) -> list[str]:
    """The demo's invented market, with that many more perimeters."""
    from apps.contracts.demo import market

    market.build(SENT, lambda step: None)
    eics = [market.code(f"P{number:04}") for number in range(partners)]
    rows = [(eic, "SPREAD", "supplier", "", "2024-01-01", "") for eic in eics]
    market.load("power_perimeters", "eic,party,kind,network,start,end", rows, SENT)
    return eics


def _store_curves(count: int, eics: list[str]) -> int:
    from django.db import connection, transaction

    from apps.contracts.demo import market
    from apps.core.models import OPERATOR
    from apps.core.rules import slots
    from apps.core.services import facts
    from apps.settlement.models import MeterCurve

    rows = [(f"P{number}", "HIGHGRID", eics[number % 20], "2025-01-01", "") for number in range(count)]
    market.load("power_attachments", "location,network,perimeter,start,end", rows, SENT)
    chance, total = np.random.default_rng(1), 0
    with transaction.atomic():
        revision = facts.open_revision("Invented curves", by=OPERATOR, at=SENT)
        for first in range(0, count, 200):
            block = chance.integers(0, 200_000, (min(200, count - first), len(slots.of_month(MONTH))))
            total += int(block.sum())
            MeterCurve.objects.bulk_create(
                MeterCurve(
                    location=f"P{number}",
                    month=MONTH,
                    unit="kW",
                    values=values,
                    revisions=[revision.id],
                    added=revision,
                )
                for number, values in enumerate(block, first)
            )
    connection.cursor().execute("ANALYZE")
    return total


def curves(count: int, eics: list[str]) -> bool:
    from django.db import connection

    from apps.settlement.models import MeterCurve
    from apps.settlement.services import meters
    from apps.settlement.services.month import Month

    def fetch() -> int:
        with connection.cursor() as cursor:
            cursor.execute(
                f'SELECT location, "values" FROM {MeterCurve._meta.db_table} WHERE month = %s', [MONTH]
            )
            return len(cursor.fetchall())

    def add_up() -> int:
        return sum(int(each.values.sum()) for each in meters.sums(Month(MONTH), ["HIGHGRID"]).values())

    expected = measure(lambda: _store_curves(count, eics)).result
    pairs = [(measure(fetch), measure(add_up)) for _ in range(3)]
    if any((bare.result, summed.result) != (count, expected) for bare, summed in pairs):
        raise SystemExit("The sum is wrong.")
    bare, summed = (statistics.median(each.seconds for each in side) for side in zip(*pairs, strict=True))
    print(f"{count:,} curves: fetched in {bare:.2f} s, summed by perimeter in {summed:.2f} s")
    memory = max(each.megabytes for _, each in pairs)
    return verdict("Against the bare fetch", summed / bare, 3) & verdict("Memory", memory, 1024, "MB")


def _seconds(step: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    step(*arguments)
    return time.perf_counter() - start


def schedule(eics: list[str]) -> bool:
    """From the bytes to the commit: archive, checks, storage, matching and the acknowledgement."""
    from apps.contracts.demo import market
    from apps.core.models import Actor, Level, Party
    from apps.exchange.services import intake
    from apps.nominations.demo import CODES
    from apps.nominations.rules.documents import Curve, Dialect, Flow, Trade
    from apps.nominations.rules.writing import Writer

    sender, chance = Actor(Party.objects.get(id="VOLTA"), level=Level.EDITOR), np.random.default_rng(2)

    def acknowledge(data: bytes) -> None:
        if "accepted" not in intake.submit("schedule.xml", data, by=sender, at=SENT).message.summary:
            raise SystemExit("The schedule was not accepted.")

    met = True
    for day, dialect in enumerate(Dialect, 1):
        times = []
        for version in range(1, ROUNDS + 1):
            series = [
                Curve(
                    eic,
                    version,
                    "A02",
                    Trade(Flow.INTERNAL, market.VOLTA, eic),
                    chance.integers(0, 50_000, 96) * 1000,
                )
                for eic in eics
            ]
            writer = Writer(dialect, "BENCHMARK", market.VOLTA, CODES.coordinator, SENT, CODES)
            data = writer.schedule(MONTH.replace(day=day), version, series)
            times.append((_seconds(etree.fromstring, data), _seconds(acknowledge, data)))
        bare, answered = (statistics.median(side) for side in zip(*times, strict=True))
        print(
            f"{len(eics)} series in {dialect}: parsed in {bare * 1000:.0f} ms, acknowledged in "
            f"{answered * 1000:.0f} ms"
        )
        met &= verdict("Against lxml's bare parse", answered / bare, 20)
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=10_000)
    parser.add_argument("--series", type=int, default=100)
    options = parser.parse_args()
    with portal():
        eics = _market(max(options.series, 20))
        met = schedule(eics[: options.series]) & curves(options.curves, eics)
    sys.exit(not met)


if __name__ == "__main__":
    main()
