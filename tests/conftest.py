"""Fixtures for every app's tests. Each module in `tests.support` describes its own."""

import gc

from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.support.parties",  # first, because the others import it
    "tests.support.browser",
    "tests.support.commands",
    "tests.support.database",
    "tests.support.files",
    "tests.support.gas",
    "tests.support.samples",
    "tests.support.worker",
]

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


def pytest_collection_finish():
    """What has been imported stays, so the garbage collector need not walk it again and again."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
