from datetime import UTC, date, datetime

from apps.contracts.demo import applications, market
from apps.contracts.models import Annex, Contract, Review
from apps.contracts.services.market import Market
from apps.eic.models import Request


def test_the_demo_has_applications_at_each_step(db):
    for part in (market, applications):
        part.build(datetime(2026, 3, 2, tzinfo=UTC), lambda _: None)
    assert len(Market().during(date(2026, 3, 1), date(2026, 4, 1))) == 8
    for model in (Contract, Annex):
        assert {each.state for each in model.objects.all()} == {"requested", "offered", "signed", "concluded"}
    assert {each.state for each in Request.objects.all()} == {"requested", "forwarded", "confirmed"}
    assert {each.state for each in Review.objects.all()} == {"ok", "review", "exempt"}
