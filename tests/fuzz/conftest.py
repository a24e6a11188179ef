"""A quick seeded round by default. `make fuzz` runs a long one, on the whole demo."""

import os
from datetime import UTC, datetime

import pytest
from django.db import transaction
from django.utils.module_loading import autodiscover_modules

from apps.core.services import demo
from tests.support import release


@pytest.fixture(scope="session")
def effort():
    """How many times the quick round's work."""
    return int(os.environ.get("FUZZ_EFFORT", 1))


@pytest.fixture(scope="module")
def market(effort, django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        if effort > 1:
            autodiscover_modules("demo")
            demo.build(at=datetime.now(UTC), progress=lambda step: None)
        else:
            release.fill()
        yield
        transaction.set_rollback(True)
