"""The invented market, on the first morning of a month, with a 23-hour day behind it."""

from apps.clearing import demo
from apps.clearing.models import Statement
from apps.clearing.services import review
from apps.core.models import Party
from apps.runs.models import Flag
from tests.support.gas import local


def test_the_demo_clears_its_months_without_a_mismatch(db, monkeypatch):
    monkeypatch.setattr(demo, "POINTS", 150)
    demo.build(local("2027-06-01 06:30"), lambda step: None)
    cleared = Statement.objects.filter(run__state="published", supplier="GRES").values_list(
        "month__month", "stage"
    )
    assert sorted(cleared) == [(2, 1), (2, 3), (3, 1), (4, 1)]
    assert not Flag.objects.filter(flag__in=review.CHECKS)
    assert all(party.name.endswith("(invented)") for party in Party.objects.all())
