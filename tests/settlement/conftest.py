import pytest

from tests.nominations import market


@pytest.fixture
def power(db):
    market.build()
