"""More rows take no more queries."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.transparency import declare
from tests.flowbased.support import DAY, NOW, PARTIES, at, borders, domains, merit_order, orders, run, table

DAYS = [DAY, "2024-05-07", "2024-05-08"]


def queries(action, *arguments):
    with CaptureQueriesContext(connection) as captured:
        action(*arguments)
    return len(captured)


def test_orders_and_bids_load_in_as_many_queries_for_more_hours_and_days(load):
    load("parties.csv", PARTIES)
    load("flowbased_borders.csv", borders(range(5)))
    few, many = (orders(*(row for hour in hours for row in merit_order(hour))) for hours in ([0], [1, 2, 3]))
    assert queries(load, "flowbased_orders.csv", few) == queries(load, "flowbased_orders.csv", many)
    few, many = (
        table("start,from,to,bid,mw,eur_per_mwh,party", *(f"{at(0, day)},A,B,1,5,1,ANNA" for day in days))
        for days in (DAYS[:1], DAYS[1:])
    )
    assert queries(load, "flowbased_bids.csv", few) == queries(load, "flowbased_bids.csv", many)


def test_a_run_takes_as_many_for_more_branches(load):
    def counted(names):
        load(
            "flowbased_branches.csv",
            table("cnec,start,imax_a,kv", *(f"{name},{DAY},1000,400" for name in names)),
        )
        flows = (f"{at(0)},{name},0,0.5,0" for name in names)
        load("flowbased_flows.csv", table("start,cnec,fref,ptdf_A,ptdf_B", *flows))
        return queries(run)

    assert counted("K") >= counted("KLMN")


def test_pages_and_editions_take_as_many_for_more_hours_and_days(load, client):
    ours = [each for each in declare.DECLARED.values() if each.topic == declare.Topic.FLOWBASED]

    def counted(day, hours):
        load("flowbased_domains.csv", domains(dict.fromkeys(hours, 300), day))
        url = f"/flowbased/runs/{run(day, publish=True).id}/"
        pages = [queries(client.get, each) for each in (url, f"{url}hours/1/")]
        return pages, queries(lambda: [list(each.editions(NOW)) for each in ours])

    assert counted(DAYS[0], [0]) == counted(DAYS[1], [0, 1, 2])
