"""schemathesis against our own OpenAPI, in this process: no request gets a 500."""

import random
from contextlib import suppress
from datetime import UTC, datetime
from unittest import SkipTest

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from apps.core.models import Level, Party, Role
from apps.core.services import parties

QUICK_OPERATIONS = 12  # making requests takes far longer than answering them


@pytest.fixture
def application(db):
    """As Django's test client does, keeps the connection that holds the test's transaction."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_no_request_gets_a_500(market, application, effort):
    everyone = Party.objects.create(id="EVERY", name="Every role", roles=list(Role))
    token = parties.create_token(everyone, at=datetime.now(UTC), level=Level.APPROVER, is_admin=True)
    schema = schemathesis.openapi.from_dict(SchemaGenerator().get_schema(public=True))
    schema.app = application
    statuses, faults = set(), {}

    def send(case):
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Token {token}"})
            transaction.set_rollback(True)
        statuses.add(response.status_code)
        if response.status_code >= 500:
            faults[case.operation.label] = (case.path_parameters, case.query, case.body)

    rounds = settings(
        max_examples=max(effort, 3),
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    every = [(path, method) for path, methods in schema.raw_schema["paths"].items() for method in methods]
    for path, method in random.Random(1).sample(every, len(every) if effort > 1 else QUICK_OPERATIONS):
        operation = schema[path][method]
        for mode in GenerationMode:
            with suppress(Unsatisfiable, SkipTest):  # nothing can be wrong in a request without parameters
                rounds(given(case=operation.as_strategy(generation_mode=mode))(lambda case: send(case)))()

    assert faults == {}
    assert {200, 400, 404} <= statuses
