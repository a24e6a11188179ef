"""Finds the routes and their declarations, and visits them."""

import inspect
import pkgutil
import re
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cached_property
from importlib import import_module
from types import SimpleNamespace

from django.db import connection, transaction
from django.urls import URLResolver, get_resolver, reverse
from django.utils.http import urlencode
from rest_framework.test import APIClient

from apps.core.models import Level, Member, Party, Role, User
from apps.core.services import parties
from tests import routes

APPS = {
    module.name: import_module(f"tests.routes.{module.name}")
    for module in pkgutil.iter_modules(routes.__path__)
    if module.name != "visits" and not module.name.startswith(("test_", "conftest"))
}
WRITE = re.compile(r'\s*(?:INSERT INTO|UPDATE|DELETE FROM|COPY)\s+"?(\w+)', re.IGNORECASE)
# Any visit may leave a trace in these. The archive keeps even a file that wasn't its sender's to send.
TRACES = re.compile(r"django_session|core_ratecount|axes_\w+|exchange_(blob|chunk|message)")


def served(patterns=None, namespace=""):
    """The name and view of every route."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from served(
                each.url_patterns, f"{namespace}{each.namespace}:" if each.namespace else namespace
            )
        else:
            yield namespace + (each.name or f"(without a name) {each.pattern}"), each.callback


def declared(app):
    for name, entry in APPS[app].ROUTES.items():
        for route in entry if isinstance(entry, list) else [entry]:
            yield name, route


@contextmanager
def queries():
    """Gives a list that fills with the SQL that is run."""
    run = []

    def note(execute, sql, *rest):
        run.append(str(sql))
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        yield run


class Visitor:
    def __init__(self, label, party=None, *, level=Level.APPROVER, signed_in=True, operator=False):
        self.label, self.party, self.level = label, party, level
        self.signed_in, self.operator = signed_in, operator

    def is_among(self, who):
        if self.party is None:
            return self.label in who
        return any(
            each in self.party.roles if isinstance(each, Role) else each == self.party.id for each in who
        )

    @cached_property
    def browser(self):
        client = APIClient(raise_request_exception=False)
        if self.signed_in:
            user = User.objects.create(username=f"visitor-{User.objects.count()}", is_superuser=self.operator)
            if self.party:
                Member.objects.create(user=user, party=self.party, level=self.level, is_admin=self.is_admin)
            client.force_login(user)
        return client

    @cached_property
    def program(self):
        if self.party is None:
            return self.browser
        secret = parties.create_token(self.party, at=datetime.now(UTC), level=self.level)
        self.party.tokens.filter(prefix=secret[:8]).update(is_admin=self.is_admin, used_at=datetime.now(UTC))
        client = APIClient(raise_request_exception=False)
        client.credentials(HTTP_AUTHORIZATION=f"Token {secret}")
        return client

    @property
    def is_admin(self):
        return self.level == Level.APPROVER

    def visit(self, url, method="get", data=None):
        """The response, with its `body`, its `queries` and the tables `written`. Nothing of it lasts."""
        is_api = url.startswith("/api/")
        client = self.program if is_api else self.browser
        cookies = {name: morsel.value for name, morsel in client.cookies.items()}
        files = [value for value in (data or {}).values() if hasattr(value, "seek")]
        for file in files:
            file.seek(0)
        options = (
            {} if method == "get" else {"data": data, "format": "json" if is_api and not files else None}
        )
        with transaction.atomic(), queries() as run:
            response = getattr(client, method)(url, **options)
            response.body = b"".join(response) if response.streaming else response.content
            response.queries = list(run)
            transaction.set_rollback(True)
        client.cookies.clear()
        client.cookies.load(cookies)
        tables = {match[1] for sql in response.queries if (match := WRITE.match(sql))}
        response.written = sorted(table for table in tables if not TRACES.fullmatch(table))
        return response


class World:
    """What an app's `build` made, and those who come to visit it."""

    def __init__(self, app, request):
        build = getattr(APPS[app], "build", dict)
        names = inspect.signature(build).parameters if build is not dict else ()
        made = build(*map(request.getfixturevalue, names))
        self.made = SimpleNamespace(**made) if isinstance(made, dict) else made
        self.stranger = Visitor("a stranger", signed_in=False)
        self.partyless = Visitor("a user without a party")
        self.operator = Visitor("the operator", operator=True)
        outside = [
            Party(id=f"OUTSIDE-{role.upper()}", name="An outsider", roles=[role.value]) for role in Role
        ]
        self.outsiders = [
            Visitor(f"another {each.roles[0]}", each) for each in Party.objects.bulk_create(outside)
        ]
        self._members = {}

    def value(self, given):
        return given(self.made) if callable(given) else given

    def member(self, party_id, level=Level.APPROVER):
        if (party_id, level) not in self._members:
            party = Party.objects.filter(id=party_id).first()
            assert party, f"`build` made no party {party_id}. A role is written as Role.GAS_DSO."
            self._members[party_id, level] = Visitor(f"{party_id}'s {level.label}", party, level=level)
        return self._members[party_id, level]

    def parties_for(self, route):
        """Those that the route names, then one outsider per role."""
        seeing = [each for who in self.value(route.private).values() for each in who]
        named = [each for each in (*route.who, *route.kept_out, *seeing) if not isinstance(each, Role)]
        return [self.member(id) for id in dict.fromkeys(named) if id != self.stranger.label] + self.outsiders

    def url(self, name, route, /, **more):
        arguments, query = self.value(route.args), (self.value(route.query) or {}) | more
        path = (
            reverse(name, kwargs=arguments) if isinstance(arguments, dict) else reverse(name, args=arguments)
        )
        return f"{path}?{urlencode(query, doseq=True)}" if query else path
