"""Finding points in their list."""

import pytest

from apps.core.models import Party
from tests.support.gas import TABLES

POINTS = "LU700001,GRD1,realtime,,,b7,,\nLU700011,GRD1,realtime,,,A9,,\nLU800001,GRD1,realtime,,,,,\n"
SUPPLIES = "LU700001,BETA,2019-01-01,2020-01-01\nLU700001,GAMMA,2020-01-01,\nLU700011,BETA,2019-01-01,\n"


@pytest.mark.parametrize("few", [1, 1000])
def test_a_search_a_filter_and_a_sort(load, client, make_user, monkeypatch, few):
    monkeypatch.setattr("apps.points.views.points.FEW_POINTS", few)
    more = {"gas_points.csv": POINTS, "gas_supplies.csv": SUPPLIES}
    for name, text in TABLES.items():
        load(name, text + more.get(name, ""))
    users = {party.id: make_user(party) for party in Party.objects.filter(id__in=["GRD1", "BETA"])}

    def found(by="GRD1", **query):
        client.force_login(users[by])
        return [row.record.point.idpc for row in client.get("/gas/points/", query).context["table"].rows]

    assert found(search="lu700011") == found(search="LU 700 011") == found(search="a9") == ["LU700011"]
    assert found(search="LU7") == ["LU700001", "LU700011"]
    assert found(search="001") == ["LU700001", "LU800001"]
    assert found(search="%") == found(search="LU8", by="BETA") == []
    assert found(supplier="beta") == ["PLANT", "LU700011"]
    assert found(supplier="GAMMA") == ["HOME", "LU700001"]
    assert found(supplier="GAMMA", by="BETA") == []  # a former supplier doesn't learn who followed it
    assert found(sort="meter_number") == ["LU800001", "LU700011", "LU700001", "HOME", "PLANT"]
