from datetime import UTC, datetime

from apps.contracts.demo import market
from apps.core.models import OPERATOR
from apps.nominations import demo as nominations
from apps.nominations.models import Answer
from apps.nominations.services import overview
from apps.settlement import demo as settlement
from apps.settlement.models import FormalNotice, Invoice

AT = datetime(2025, 11, 1, 14, tzinfo=UTC)  # a Saturday, just after a month with a 25-hour day


def test_the_demo_has_a_settled_month_and_an_open_mismatch(db):
    for part in (market, nominations, settlement):
        part.build(AT, lambda step: None)
    assert Invoice.objects.filter(month="2025-10-01").count() == len(market.PERIMETERS)
    assert "8.4.3.3" in FormalNotice.objects.get().grounds
    assert {tuple(code for code, _ in each.reasons) for each in Answer.objects.all()} == {("A01",)}
    (upcoming,) = overview.due(OPERATOR, AT)
    assert len(upcoming.mismatches) == 1
    assert market.VOLTA in [each.eic for each in upcoming.missing]
