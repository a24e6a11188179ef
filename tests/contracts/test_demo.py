from datetime import UTC, date, datetime

from apps.contracts.demo import market
from apps.contracts.services import guarantees
from apps.contracts.services.market import Market


def test_the_demo_market_loads(db, exported):
    market.build(datetime(2026, 3, 2, tzinfo=UTC), lambda _: None)
    assert len(Market().during(date(2026, 3, 1), date(2026, 4, 1))) == 8
    assert guarantees.available(market.VOLTA, date(2026, 3, 2)) == 25_500_000
    assert "HIGHGRID,HIGHGRID,,0" in exported("power_networks")
    assert Market().exempt_from_guarantee(Market().perimeters[market.HAVEN], date(2026, 3, 2)) == "6.5.1"
