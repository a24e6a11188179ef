import pytest

from tests.points.market import Market


@pytest.fixture
def market(db):
    return Market()
