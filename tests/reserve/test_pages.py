"""What the pages cost, as the reserve grows."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.core.services import agenda
from apps.reserve.rules.timeline import Delivery
from apps.reserve.services import activating, triggers
from tests.reserve import support
from tests.reserve.support import when

PAGES = ("", "dispatch/", "triggers/N1/", "contracts/C0/", "units/U0/", "tenders/T2017/", "activations/A1/")


def test_no_page_makes_more_queries_for_more_units(load, client_for, grid, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: when("11-15 08:00"))
    load("parties.csv", support.PARTIES)
    load("reserve_needs.csv", support.NEEDS)
    load("reserve_fuel_prices.csv", "index,date,value\ncoal,2017-11-14,36\nco2,2017-11-14,10")
    client, now = client_for("GRID"), grid("11-15 08:00")

    def grow(*numbers):
        def table(name, header, row):
            load(f"reserve_{name}.csv", "\n".join([header.splitlines()[0], *map(row.format, numbers)]))

        table("plants", support.COAL, "U{},GEN,100,40,120,30,coal,10")
        table("offers", support.OFFERS, "T2017,O{0},GEN,SGR,100,1,5,1,1,1,U{0},0,")
        table("contracts", support.CONTRACTS, "C{0},2017,GEN,SGR,100,1,5,1,1,1,U{0},0")
        for number in numbers:
            triggers.declare(when("11-15 18:00"), when("11-15 19:00"), 10**8, "Cold", **now)
            delivery = Delivery(when("11-15 13:00"), when("11-15 14:00"))
            activating.plan(f"C{number}", delivery, None, trigger="N1", **now)

    def queries(page):
        with CaptureQueriesContext(connection) as made:
            if page is None:
                assert agenda.todos(now["by"], now["at"])
            else:
                assert client.get(f"/reserve/{page}").status_code == 200
        return len(made)

    grow(0)
    few = {page: queries(page) for page in (*PAGES, None)}
    grow(1, 2)
    assert {page: queries(page) for page in few} == few
