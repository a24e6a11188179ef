"""A real PostgreSQL for each test process: the embedded one, or the server at DATABASE_URL."""

import os

import pytest
from django.db import connections

from marketportal import home
from marketportal.postgres import EmbeddedPostgres


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings_parallel_suffix):
    """pytest-django asks for this before it creates the test database, and ends it after the drop."""
    if os.environ.get("DATABASE_URL"):
        yield
        return
    with EmbeddedPostgres(home.location(), durable=False).running():
        yield
        connections.close_all()
