"""schemathesis against our own OpenAPI, on a local server: no request gets a 500."""

import random
import threading
from contextlib import suppress
from datetime import UTC, datetime
from unittest import SkipTest
from wsgiref.simple_server import WSGIRequestHandler, make_server

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connections, transaction
from django.urls import reverse_lazy
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from apps.core.models import Level, Party, Role
from apps.core.services import parties

QUICK_OPERATIONS = 12  # by lot, as making requests takes far longer than answering them
ALWAYS = [
    ("/api/v1/messages/", "post"),
    ("/api/v1/runs/", "post"),
    ("/api/v1/public/power-prices/", "get"),
    (reverse_lazy("api-apply"), "post"),
]


class Quiet(WSGIRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture
def address(db):
    """Of a server that answers on the connection which holds the test's transaction."""
    shared, server = connections["default"], make_server("127.0.0.1", 0, WSGIHandler(), handler_class=Quiet)

    def serve():
        connections["default"] = shared
        server.serve_forever()

    shared.inc_thread_sharing()
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    threading.Thread(target=serve, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    server.server_close()
    shared.dec_thread_sharing()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_no_request_gets_a_500(market, address, effort):
    everyone = Party.objects.create(id="EVERY", name="Every role", roles=list(Role))
    token = parties.create_token(everyone, at=datetime.now(UTC), level=Level.APPROVER, is_admin=True)
    schema = schemathesis.openapi.from_dict(SchemaGenerator().get_schema(public=True))
    statuses, faults = set(), {}

    def send(case):
        with transaction.atomic():
            response = case.call(address, headers={"Authorization": f"Token {token}"}, allow_redirects=False)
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
    for path, method in every if effort > 1 else [*ALWAYS, *random.Random(1).sample(every, QUICK_OPERATIONS)]:
        operation = schema[str(path)][method]
        for mode in GenerationMode:
            with suppress(Unsatisfiable, SkipTest):  # nothing can be wrong in a request without parameters
                rounds(given(case=operation.as_strategy(generation_mode=mode))(lambda case: send(case)))()

    assert faults == {}
    assert {200, 400, 404} <= statuses
