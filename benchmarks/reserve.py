"""The selection of a large tender, and a month between TSOs: `python -m benchmarks.reserve`.

Each time is the median of three runs, from ordering the run to its stored results.
"""

import statistics
import sys
import time
from collections.abc import Callable
from datetime import UTC, date, datetime
from random import Random

from benchmarks import harness

AT = datetime(2025, 11, 3, tzinfo=UTC)
OFFERS, AREAS = 200, 40


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def load(name: str, *lines: str) -> None:
    from apps.core.models import OPERATOR
    from apps.runs.services import scripted

    scripted.load(name, "\n".join(lines), by=OPERATOR, at=AT)


def tender() -> bool:
    import highspy

    from apps.reserve import jobs
    from apps.reserve.files import tenders
    from apps.runs.services import scripted

    random = Random(1)
    load("parties.csv", "id,name,roles", *(f"P{n},Provider {n},reserve_provider" for n in range(40)))
    needs = (f"T,{2026 + n},{3000 - 500 * n},600,,200,1500,1,0,3" for n in range(3))
    load("reserve_needs.csv", ",".join(tenders.NEEDS.header), *needs)
    offers = (
        f"T,O{n},P{n // 5},{'SGR' if n // 5 % 3 == 0 else 'SDR'},{random.randint(5, 250)},{n % 3 + 1},"
        f"{random.uniform(3, 11):.2f},{random.randint(0, 60000)},0,{random.randint(80, 900)},"
        f"{int(random.random() < 0.25)},{f'G{n // 5}' if n % 5 < 3 else ''}"
        for n in range(OFFERS)
    )
    load("reserve_offers.csv", ",".join(tenders.OFFERS.header[:12]), *offers)
    solve, solving = highspy.Highs.run, list[float]()

    def timed_solve(highs: highspy.Highs) -> None:
        solving.append(timed(lambda: solve(highs)))

    setattr(highspy.Highs, "run", timed_solve)  # noqa: B010 - mypy refuses to assign to a method
    pairs = []
    for _ in range(3):
        solving.clear()
        pairs.append((timed(lambda: scripted.calculate(jobs.TENDER, {"tender": "T"}, at=AT)), sum(solving)))
    whole, solver = sorted(pairs)[1]
    print(f"{OFFERS} offers: {whole:.2f} s, of which HiGHS {solver:.2f} s; allowed {2 * solver + 1:.2f} s")
    return whole <= 2 * solver + 1


def month() -> bool:
    from django.db import connection

    from apps.fskar import jobs, models
    from apps.fskar.rules import invented
    from apps.runs.services import scripted

    load("parties.csv", "id,name,roles", *(f"T{n},TSO {n},tso" for n in range(AREAS)))
    areas = {f"A{n}": (f"B{n * 2 // 3}", f"T{n}") for n in range(AREAS)}
    for name, data in invented.tables(areas, date(2025, 10, 1), date(2025, 11, 1)).items():
        load(name, data.decode())

    def fetch() -> None:
        with connection.cursor() as cursor:
            for model in (models.Frequency, models.Exchange, models.AreaPrice):
                cursor.execute(f"SELECT * FROM {model._meta.db_table}")
                cursor.fetchall()

    pairs = [
        (timed(fetch), timed(lambda: scripted.calculate(jobs.MONTHLY, {"month": "2025-10"}, at=AT)))
        for _ in range(3)
    ]
    bare, whole = map(statistics.median, zip(*pairs, strict=True))
    print(
        f"A month of {AREAS} areas: {whole:.2f} s; its bare fetch {bare:.2f} s; allowed {5 * bare + 1:.2f} s"
    )
    return whole <= 5 * bare + 1


def main() -> None:
    with harness.portal():
        are_met = [tender(), month()]
    sys.exit(None if all(are_met) else "A target was missed.")


if __name__ == "__main__":
    main()
