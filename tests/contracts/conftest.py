import pytest

from apps.contracts.services import settled
from tests.contracts import journey


@pytest.fixture
def office(db):
    """Loads the market, and gives its coordinator."""
    journey.load_market()
    return journey.acting("COORD")


@pytest.fixture
def settlement(monkeypatch):
    """Stands where settlement does: fill its `volumes` and `exposures`."""

    class Told:
        volumes, exposures = {}, {}

    monkeypatch.setattr(settled, "_volumes", [lambda year: Told.volumes])
    monkeypatch.setattr(settled, "_exposures", [lambda at: Told.exposures])
    return Told
