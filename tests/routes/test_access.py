"""Every route, as every role and as a stranger."""

from collections import Counter
from dataclasses import replace

import pytest
from django.urls import reverse

from apps.core.models import Level, Role
from tests.routes import EVERY_ROLE, PUBLIC, Route
from tests.routes.visits import APPS, World, declared, served

# What a stranger can open, and no cache may share.
NOT_OPEN_DATA = {"sign-in", "password-forgotten", "join", "healthz", "api-docs"}
NOT_OPEN_DATA |= {"apply", "application", "api-application"}


def test_every_route_is_declared_once():
    names = {name for name, _ in served()}
    declarations = Counter(name for module in APPS.values() for name in module.ROUTES)
    assert not sorted(names - declarations.keys()), "Declare these as tests/routes/__init__.py says."
    assert not sorted(declarations.keys() - names), "These are no longer served."
    assert not [name for name, times in declarations.items() if times > 1]


def is_kept_out(response):
    to_sign_in = response.get("Location", "").startswith(f"{reverse('sign-in')}?next=")
    return to_sign_in or response.status_code in (401, 403, 404)


def cache_faults(name, response, is_stranger):
    is_shared = "public" in response["Cache-Control"]
    if is_stranger and name not in NOT_OPEN_DATA and not (is_shared and response.has_header("ETag")):
        yield "without an ETag and public cache headers"
    if is_shared and "ETag" not in response.get("Access-Control-Expose-Headers", ""):
        yield "and hides its ETag from other sites' scripts"
    if is_shared and name in NOT_OPEN_DATA:
        yield "and lets caches share it"


def faults(world, name, route):
    url, data = world.url(name, route), world.value(route.post)
    method = route.method.lower() or ("get" if data is None else "post")
    welcome = (200, 301, 302) if method == "get" else (200, 201, 202, 204, 302, 303, 400)
    expected = {each: each.is_among(route.who) for each in (world.stranger, *world.parties_for(route))}
    expected[world.operator] = route.operator
    # What is open to every role may show a user without a party an empty page, or nothing.
    is_open = all(expected[each] for each in world.outsiders)
    expected[world.partyless] = expected[world.stranger] or (None if is_open else False)

    for visitor, gets_in in expected.items():
        response = visitor.visit(url, method, data)
        said = f"{name}: {method.upper()} {url} by {visitor.label} answers {response.status_code}"
        if response.exc_info:
            yield f"{said}: {response.exc_info[1]!r}"
        elif gets_in and (is_kept_out(response) or response.status_code not in welcome):
            yield f"{said}, and should get in."
        elif gets_in is False and not is_kept_out(response):
            yield f"{said}, and should be kept out."
        elif gets_in is False and response.written:
            yield f"{said}, but writes to {response.written}."
        if method == "get" and response.status_code == 200:
            yield from (
                f"{said}, {fault}." for fault in cache_faults(name, response, visitor is world.stranger)
            )
        for text, who in world.value(route.private).items():
            shown = str(text).encode() in response.body
            if not visitor.operator and shown != visitor.is_among(who):
                yield f"{said}, and {'shows' if shown else 'lacks'} {text!r}."

    insider = next((each for each, gets_in in expected.items() if gets_in and each.party), None)
    if insider and method != "get" and not route.viewers_write and not expected[world.stranger]:
        response = world.member(insider.party.id, Level.VIEWER).visit(url, method, data)
        if response.exc_info or response.written:
            yield f"{name}: a viewer gets {response.status_code} and writes to {response.written}."


@pytest.mark.parametrize("app", APPS)
def test_who_gets_in(app, db, request):
    world = World(app, request)
    found = [fault for name, route in declared(app) for fault in faults(world, name, route)]
    assert not found, "\n".join(found)


def test_a_wrong_declaration_is_found_out(db, request):
    world, right = World("exchange", request), APPS["exchange"].ROUTES["message"]
    wrong = {
        "by GRD1's approver answers 200, and should be kept out": replace(right, who=[], kept_out=["GRD1"]),
        "by another gas_dso answers 404, and should get in": replace(right, who=[Role.GAS_DSO]),
        "by a stranger answers 302, and should get in": replace(right, who=PUBLIC),
    }
    for fault, route in wrong.items():
        assert fault in "".join(faults(world, "message", route))
    leak = Route(EVERY_ROLE, private={"sent-to-grd1.csv": []}, kept_out=["GRD1"])
    assert "and shows 'sent-to-grd1.csv'" in "".join(faults(world, "api-messages", leak))
