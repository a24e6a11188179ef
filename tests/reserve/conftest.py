import pytest
from django.db import transaction

from tests.reserve import support
from tests.support.files import load_files
from tests.support.parties import as_actor


@pytest.fixture(scope="module")
def november(django_db_setup, django_db_blocker):
    """`support.november`, loaded once for all the tests of a module. Each test's own changes are undone."""
    with django_db_blocker.unblock(), transaction.atomic():
        support.november(load_files)
        load_files("parties.csv", "id,name,roles\nNORTH,North,power_brp\nSOUTH,South,power_brp")
        yield
        transaction.set_rollback(True)


@pytest.fixture
def grid(db):
    """The reserve operator at a time: `activating.notify("A1", **grid("11-15 15:30"))`."""
    return lambda text: {"by": as_actor("GRID"), "at": support.when(text)}
