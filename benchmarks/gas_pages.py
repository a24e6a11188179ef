"""Times the pages of points, for `gas_month --lists`."""

import os
import statistics
import time

GRD, SUPPLIER = "CENTRE", "QUARTZ"


def _addresses() -> dict[str, str]:
    """Of a point that both parties see, late in the register."""
    from apps.metering.models import PointDetails

    shared = PointDetails.objects.filter(network=GRD, kind="profiled", point__supply_set__supplier=SUPPLIER)
    details = shared.order_by("-id")[0]
    idpc = details.point.idpc
    return {
        "list": "/gas/points/",
        "list by meter number": "/gas/points/?sort=meter_number",
        "search by IDPC": f"/gas/points/?search={idpc}",
        "search by the end of an IDPC": f"/gas/points/?search={idpc[-8:]}",
        "search by meter number": f"/gas/points/?search={details.meter_number}",
        "search that finds nothing": "/gas/points/?search=mistyped",
        "point": f"/gas/points/{idpc}/",
    }


def seconds() -> dict[str, float]:
    """The median of nine visits to each page, by a GRD and by a supplier."""
    from django.test import Client

    from apps.core.models import Level
    from apps.core.services import parties

    def visit(address: str) -> float:
        start = time.perf_counter()
        if (status := client.get(address).status_code) != 200:
            raise SystemExit(f"{address} answered {status}.")
        return time.perf_counter() - start

    client, medians = Client(SERVER_NAME="localhost"), {}
    for who, party in {"GRD": parties.find(GRD), "supplier": parties.find(SUPPLIER)}.items():
        password = os.urandom(12).hex()
        client.force_login(parties.save_user(who, password=password, party=party, level=Level.VIEWER))
        for name, address in _addresses().items():
            medians[f"{who}, {name}"] = statistics.median(visit(address) for _ in range(9))
    return medians
