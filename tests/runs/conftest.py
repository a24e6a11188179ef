from datetime import UTC, datetime

import pytest

from apps.runs.services import running
from tests.support.samples import OCTOBER, fees


@pytest.fixture
def now():
    return datetime(2020, 11, 9, 8, tzinfo=UTC)


@pytest.fixture
def new_run(fee_job, load, actor, now):
    """Creates a run of October, in which ALPHA pays 10 EUR and BETA nothing."""
    load(*fees("gas.fee,2020-01-01,10", "gas.fee.BETA,2020-01-01,0"))
    return lambda: running.create(fee_job, OCTOBER, by=actor("Clearing"), at=now)


@pytest.fixture
def run(new_run):
    """A run to review."""
    return running.calculate(new_run().id)


@pytest.fixture
def publish(actor, now):
    return lambda run, at=now: running.publish(run.id, by=actor("Clearing"), at=at)
