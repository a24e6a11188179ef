"""One odd value in a request that is otherwise right, for every page and API route: no 500.

schemathesis seldom finds a stored object, or a form that passes. The declarations in tests/routes have both.
"""

from urllib.parse import parse_qsl, quote, urlencode

import pytest

from tests.routes.visits import APPS, World, declared

HUGE = "9" * 20
IN_PATHS = {"digits": ["0", "2147483648", HUGE], "text": ["\0", "é", "x" * 300]}
DAYS = ["0001-01-01", "9999-12-31", "0000-00-00"]
IN_FIELDS = ["a\0", "5%b", HUGE, "nan", *DAYS[:2]]
FILTERS = [
    "page",
    "page_size",
    "per_page",
    "cursor",
    "sort",
    "q",
    "id",
    "run",
    "day",
    "month",
    "year",
    "from",
]


def odd_parts(part):
    if part.isdigit():
        return [*IN_PATHS["digits"], DAYS[1].replace("-", "")[: len(part)], "1".zfill(len(part))]
    if part[:4].isdigit() and part[4:5] == "-":
        return [day[: len(part)] for day in DAYS]
    return IN_PATHS["text"]


def requests(url, arguments, data):
    path, _, query = url.partition("?")
    parts, given = path.split("/"), dict(parse_qsl(query))
    for at, part in enumerate(parts):
        if part and part in {quote(str(each)) for each in arguments}:
            for odd in dict.fromkeys(odd_parts(part)):
                yield f"{'/'.join([*parts[:at], quote(odd), *parts[at + 1 :]])}?{query}", data
    for odd in IN_FIELDS:
        for name in given:
            yield f"{path}?{urlencode(given | {name: odd})}", data
        for name, value in (data or {}).items():
            if not hasattr(value, "seek"):
                yield url, data | {name: odd}
    for odd in (HUGE, DAYS[1], "5%b") if data is None else ():
        yield f"{path}?{urlencode(dict.fromkeys(FILTERS, odd) | given)}", None


@pytest.mark.parametrize("app", APPS)
def test_an_odd_value_gets_no_500(app, db, request, effort):
    if effort == 1:
        pytest.skip("`make fuzz` runs this.")
    world, faults = World(app, request), []
    for name, route in declared(app):
        insiders = [each for each in world.parties_for(route) if each.is_among(route.who)]
        visitor, arguments, data = (
            [*insiders, world.operator][0],
            world.value(route.args),
            world.value(route.post),
        )
        method = route.method.lower() or ("get" if data is None else "post")
        values = arguments.values() if isinstance(arguments, dict) else arguments
        for url, sent in requests(world.url(name, route), values, data):
            response = visitor.visit(url, method, sent)
            if response.status_code >= 500:
                changed = {key: value for key, value in (sent or {}).items() if data[key] != value}
                faults.append(
                    f"{method} {url[:90]} {changed}: {response.exc_info and response.exc_info[1]!r}"[:250]
                )
    assert not faults, "\n".join(faults)
