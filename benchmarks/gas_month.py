"""Loads and clears an invented gas month, beside PostgreSQL's bare COPY of the same rows.

python -m benchmarks.gas_month [--points 100000 1000000] [--workers] [--lists] [--uploads]
"""

import argparse
import hashlib
import io
import os
import shutil
import sys
import time
from datetime import UTC, date, datetime
from pathlib import Path

from benchmarks import gas_pages, gas_uploads, harness, workers
from benchmarks.harness import Cost, measure, verdict

MONTH, TODAY = date(2025, 10, 1), date(2025, 12, 1)
NOW = datetime(2025, 12, 1, 12, tzinfo=UTC)
BARE = {
    "gas_points": "a text, b text, c text, d text, e numeric, f text, g int, h text",
    "gas_supplies": "a text, b text, c date, d date",
    "gas_readings": "a text, b date, c numeric, d bool, e numeric, f numeric, g date",
}
STORED = ("metering_pointdetails", "metering_supply", "metering_reading")
MOST_MEGABYTES = 1500


def generate(points: int, folder: Path) -> None:
    from apps.clearing.demo.months import Month
    from apps.clearing.demo.register import Register
    from apps.core.rules.gasdays import GasMonth

    register = Register(points, TODAY)
    month = Month(register, GasMonth(MONTH), NOW)
    folder.mkdir()
    for files in (
        register.tables(),
        month.before_the_month(),
        month.measurements(),
        month.balance(month.forecasts()),
    ):
        for name, data in files:
            (folder / name).write_bytes(data)


def copy_in(folder: Path) -> int:
    """Into tables without keys or constraints. Gives the number of rows."""
    from django.db import connection

    rows = 0
    with connection.cursor() as cursor:
        for name, columns in BARE.items():
            cursor.execute(f"DROP TABLE IF EXISTS bare_{name}; CREATE TABLE bare_{name} ({columns})")
            with (folder / f"{name}.csv").open("rb") as file:
                cursor.copy_expert(f"COPY bare_{name} FROM STDIN (FORMAT csv, HEADER)", file, size=1 << 20)
            rows += cursor.rowcount
    return rows


def copy_out() -> None:
    from django.db import connection

    with connection.cursor() as cursor:
        for table in STORED:
            cursor.copy_expert(f"COPY {table} TO STDOUT (FORMAT csv)", io.BytesIO())


def load(folder: Path) -> None:
    from django.core.management import call_command

    call_command("load", str(folder), stdout=io.StringIO(), stderr=io.StringIO())


def clear(*, by_workers: bool = False) -> str:
    """Gives a digest of the outputs."""
    from apps.clearing.jobs import GAS
    from apps.core.models import OPERATOR
    from apps.runs.models import Run
    from apps.runs.services import running

    options = {"month": f"{MONTH:%Y-%m}", "stage": 3}
    if by_workers:
        run = running.start(GAS, options, by=OPERATOR, at=NOW)
        while Run.objects.filter(id=run.id).unfinished().exists():
            time.sleep(0.05)
        run.refresh_from_db()
    else:
        run = running.calculate(running.create(GAS, options, by=OPERATOR, at=NOW).id)
    if run.error:
        raise SystemExit(run.error)
    return hashlib.sha256(str(list(run.outputs.values_list("name", "blob"))).encode()).hexdigest()


def _median(costs: list[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


def _sql(statement: str) -> None:
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute(statement)


def on_workers(number: int, broker: str) -> Cost:
    def through_redis() -> str:
        os.environ["CELERY_BROKER_URL"] = broker
        return clear(by_workers=True)

    with workers.started(number, broker):
        measure(through_redis)  # until every worker has started
        return _median([measure(through_redis) for _ in range(3)])


def one_size(points: int, options: argparse.Namespace) -> tuple[bool, dict[str, float], dict[str, float]]:
    with harness.portal() as home:
        files = home / "input"
        measure(lambda: generate(points, files))
        bare_in = _median([measure(lambda: copy_in(files)) for _ in range(3)])
        _sql(f"DROP TABLE {', '.join(f'bare_{name}' for name in BARE)}; CHECKPOINT")
        loaded = measure(lambda: load(files))
        _sql("VACUUM ANALYZE")
        bare_out, cleared = (_median([measure(step) for _ in range(3)]) for step in (copy_out, clear))
        print(f"{points:,} points, {bare_in.result:,} rows")
        for name, cost, bare in (("load", loaded, bare_in), ("clear", cleared, bare_out)):
            print(f"  {name}: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB; bare COPY: {bare.seconds:.2f} s")
        met = [
            verdict("load against COPY", loaded.seconds / bare_in.seconds, 25),
            verdict("clear against COPY", cleared.seconds / bare_out.seconds, 4),
            verdict("peak memory", max(loaded.megabytes, cleared.megabytes), MOST_MEGABYTES, "MB"),
        ]
        if options.workers:
            with workers.redis(home) as broker:
                one, two = on_workers(1, broker), on_workers(2, broker)
            met.append(one.result == two.result == cleared.result)
            print(
                f"  one worker: {one.seconds:.1f} s; two: "
                f"{two.seconds:.1f} s; {one.seconds / two.seconds:.2f} times as fast"
            )
            print(f"  the outputs are {'the same bytes' if met[-1] else 'DIFFERENT'}")
        page_seconds = measure(gas_pages.seconds).result if options.lists else {}
        for name, seconds in page_seconds.items():
            print(f"  {name}: {seconds * 1000:.0f} ms", flush=True)
        if options.uploads:
            alone, during = measure(
                lambda: gas_uploads.seconds(files / "gas_readings.csv", clear, NOW)
            ).result
            print(
                f"  a corrected reading: {alone * 1000:.0f} ms; during a run: {during / alone:.2f} times that"
            )
        sys.stdout.flush()
        return all(met), {"load": loaded.seconds, "clear": cleared.seconds}, page_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--points", type=int, nargs="+", default=[100_000], help="the targets are for 1,000,000"
    )
    parser.add_argument(
        "--workers", action="store_true", help="also on one and two workers; needs redis-server"
    )
    parser.add_argument("--lists", action="store_true", help="also time the pages of points")
    parser.add_argument("--uploads", action="store_true", help="also time a small file during a run")
    options = parser.parse_args()
    if options.workers and not shutil.which("redis-server"):
        parser.error("--workers needs redis-server on PATH.")
    # Django is set up once in a process, and each size has a portal of its own.
    results = {points: harness.apart(one_size, points, options) for points in sorted(options.points)}
    largest = max(results)
    met = [results[largest][0]]
    if tenth := results.get(largest // 10):
        print(f"From {largest // 10:,} to {largest:,} points")
        met += [verdict(name, results[largest][1][name] / time, 12) for name, time in tenth[1].items()]
    if options.lists and len(results) > 1:
        print(f"From {min(results):,} to {largest:,} points")
        met += [
            verdict(name, results[largest][2][name] / time, 2)
            for name, time in results[min(results)][2].items()
        ]
    sys.exit(None if all(met) or largest < 1_000_000 else "A target was missed.")


if __name__ == "__main__":
    main()
