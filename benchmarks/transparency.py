"""The public site with five years of quarter-hour prices: `python -m benchmarks.transparency`.

Requests go through the whole WSGI application in this process, so no socket's cost flatters a ratio.
"""

import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from typing import Any
from wsgiref.util import setup_testing_defaults

import numpy as np

from apps.core.rules import calendar, quarters
from benchmarks import harness

ROUNDS = 300
MOST_TIMES_HEALTHZ = 3
MOST_MEMORY_GROWTH = 1.5
PAGES = (
    "/transparency/",
    "/transparency/prices/",
    "/transparency/prices/?period=2025",
    "/transparency/feed/",
)
CSV = "/api/v1/public/prices/?format=csv&"


def publish_prices() -> None:
    from apps.transparency import declare
    from apps.transparency.services import publishing

    def months(at: datetime) -> Iterator[declare.Edition]:
        random = np.random.default_rng(1)
        for month in (calendar.add_months(date(2021, 1, 1), offset) for offset in range(60)):
            starts = quarters.between(
                quarters.midnight(month), quarters.midnight(calendar.add_months(month, 1))
            )
            cents = random.integers(-20_000, 40_000, len(starts)).tolist()
            yield declare.Edition(
                month, [(s, s + quarters.QUARTER, c) for s, c in zip(starts, cents, strict=True)]
            )

    prices = declare.Publication(
        slug="prices",
        topic=declare.Topic.POWER,
        title="Invented prices",
        meaning="Random numbers.",
        source="Balance Manual 8.3.3",
        span=declare.Span.MONTH,
        columns=(*declare.INTERVAL, declare.scaled("eur_per_mwh", "Price", "EUR/MWh", 2)),
        chart=declare.Chart("eur_per_mwh"),
        editions=months,
    )
    publishing.publish(prices, datetime.now(UTC))


def client() -> Callable[[str], int]:
    """Gives a function that fetches an address, keeps none of it, and says how many bytes came."""
    from django.core.wsgi import get_wsgi_application

    application = get_wsgi_application()

    def must_be_ok(status: str, *headers: Any) -> Any:
        if status != "200 OK":
            sys.exit(f"A request was answered with {status}.")

    def fetch(address: str) -> int:
        path, _, query = address.partition("?")
        environ = {"PATH_INFO": path, "QUERY_STRING": query}
        setup_testing_defaults(environ)
        response = application(environ, must_be_ok)
        size = sum(map(len, response))
        response.close()
        return size

    return fetch


def timed(fetch: Callable[[str], int], address: str) -> float:
    start = time.perf_counter()
    fetch(address)
    return 1000 * (time.perf_counter() - start)


def measure() -> bool:
    fetch, ratios, peaks = client(), [], []
    fetch("/healthz")
    for address in PAGES:
        first = timed(fetch, address)
        pairs = [(timed(fetch, "/healthz"), timed(fetch, address)) for _ in range(ROUNDS)]
        health, cached = map(statistics.median, zip(*pairs, strict=True))
        ratios.append(cached / health)
        print(f"{address:36}first {first:5.0f} ms, cached {cached:.2f} ms = {ratios[-1]:.2f} x /healthz")
    for days in ("from=2025-01&to=2025-03", "period=2025", "from=2021&to=2025"):
        took = timed(fetch, CSV + days)
        tracemalloc.start()
        size = fetch(CSV + days)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        print(f"CSV {days:26}{size / 1e6:5.1f} MB in {took:4.0f} ms, peak memory {peaks[-1] / 1e6:.1f} MB")
    return max(ratios) <= MOST_TIMES_HEALTHZ and max(peaks) <= MOST_MEMORY_GROWTH * peaks[0]


def main() -> None:
    with harness.portal():
        publish_prices()
        is_met = measure()
    sys.exit(None if is_met else "A target was missed.")


if __name__ == "__main__":
    main()
