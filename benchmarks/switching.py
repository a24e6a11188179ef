"""10,000 requests to switch in one spreadsheet: `python -m benchmarks.switching`.

The upload is timed from the file's bytes to the commit of its cases and answers. The yardstick is
`bulk_create` of as many rows of four plain columns, in the same database.
"""

import resource
import statistics
import sys
import time
from datetime import UTC, datetime
from typing import Any

from benchmarks import harness

REQUESTS = 10_000
MOST_TIMES = 60
MOST_MB = 500
AT = datetime(2021, 4, 12, 8, tzinfo=UTC)
IDPCS = [f"LU9999{number:027d}" for number in range(REQUESTS)]
MARKET = {
    "parties": ["id,name,roles", "GRD,GRD,gas_dso", "OLD,Old,gas_supplier", "NEW,New,gas_supplier"],
    "gas_networks": ["id,historical_supplier,default_supplier", "GRD,OLD,OLD"],
    "gas_transport_contracts": ["number,network,supplier", "T,GRD,NEW"],
    "gas_points": [
        "idpc,network,kind,profile,annual_kwh,meter_number,meter_digits,access_contract",
        *(f"{idpc},GRD,profiled,HI,20000,M{number},6,A{number}" for number, idpc in enumerate(IDPCS)),
    ],
    "gas_supplies": ["idpc,supplier,start,end", *(f"{idpc},OLD,2020-01-01," for idpc in IDPCS)],
}
SHEET = [
    "idpc,access_contract,contact,street,street_number,postcode,town,phone,agent,agent_phone",
    *(
        f"{idpc},A{number},Customer {number},Street,{number},1234,Town,123,Desk,456"
        for number, idpc in enumerate(IDPCS)
    ),
]


def plain_inserts() -> float:
    from django.db import connection, models

    class Plain(models.Model):
        idpc = models.CharField(max_length=40)
        supplier = models.CharField(max_length=40)
        day = models.DateField()
        number = models.IntegerField()

        class Meta:
            app_label = "benchmark"

    with connection.schema_editor() as editor:
        editor.create_model(Plain)
    rows: Any = Plain._default_manager
    times = []
    for _ in range(5):
        start = time.perf_counter()
        rows.bulk_create(
            Plain(idpc=idpc, supplier="NEW", day=AT.date(), number=n) for n, idpc in enumerate(IDPCS)
        )
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def measure() -> bool:
    from apps.core.models import OPERATOR, Actor, Level, Party
    from apps.exchange.models import Message
    from apps.exchange.services import intake
    from apps.points.models import Case

    for kind, lines in MARKET.items():
        intake.submit(f"{kind}.csv", "\n".join(lines).encode(), by=OPERATOR, at=AT)
    supplier, plain = Actor(Party.objects.get(id="NEW"), level=Level.EDITOR), plain_inserts()
    start = time.perf_counter()
    verdict = intake.submit("gas_switch_requests.csv", "\n".join(SHEET).encode(), by=supplier, at=AT)
    took = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    registered, sent = (
        Case.objects.filter(state="registered").count(),
        Message.objects.filter(status="sent").count(),
    )
    if registered != REQUESTS:
        sys.exit(f"Only {registered} requests were registered. {verdict.message.errors}")
    print(f"{registered:,} requests and {sent:,} files in {took:.2f} s; bulk_create {plain:.3f} s")
    print(
        f"{took / plain:.1f} times (at most {MOST_TIMES}); peak memory {megabytes:.0f} MB (at most {MOST_MB})"
    )
    return took <= MOST_TIMES * plain and megabytes <= MOST_MB


def main() -> None:
    with harness.portal():
        is_met = measure()
    sys.exit(None if is_met else "A target was missed.")


if __name__ == "__main__":
    main()
