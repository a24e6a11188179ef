"""What is declared, pinned and documented agrees."""

import re
import tomllib
from importlib.metadata import requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.files import CHECKOUT

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
# The pins are made for this, whatever runs the tests.
PLATFORM = {"python_version": "3.11", "python_full_version": "3.11.7", "sys_platform": "linux"}
PLATFORM |= {"platform_system": "Linux", "platform_machine": "x86_64", "os_name": "posix"}


def pins(name):
    lines = (line for line in (CHECKOUT / name).read_text().splitlines() if line and line[0] != "#")
    return {canonicalize_name(package): version for package, version in (line.split("==") for line in lines)}


def needed(texts):
    """Those requirements, and all that they need in turn."""
    found, seen, waiting = [], set(), [(text, "") for text in texts]
    while waiting:
        text, extra = waiting.pop()
        each = Requirement(text)
        if each.marker is None or each.marker.evaluate(PLATFORM | {"extra": extra}):
            found.append(each)
            for key in {(canonicalize_name(each.name), extra) for extra in ("", *each.extras)} - seen:
                seen.add(key)
                waiting += [(text, key[1]) for text in requires(key[0]) or ()]
    return found


def test_requirements_pin_exactly_what_pyproject_declares():
    pinned, wanted = (
        pins("requirements.txt"),
        needed(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]),
    )
    assert pinned.keys() == {canonicalize_name(each.name) for each in wanted} - {"setuptools"}
    assert [each for each in wanted if pinned[canonicalize_name(each.name)] not in each.specifier] == []


def test_the_extra_grid_is_pinned_apart():
    pinned = pins("requirements-grid.txt")
    assert not pinned.keys() & pins("requirements.txt").keys()
    assert all(
        pinned[each.name] in each.specifier
        for each in map(Requirement, PROJECT["optional-dependencies"]["grid"])
    )


def test_the_manual_has_every_environment_variable():
    source = "".join(path.read_text() for path in (CHECKOUT / "marketportal").rglob("*.py"))
    read = set(re.findall(r'"((?:MARKETPORTAL_[A-Z_]+|[A-Z]+_URL))"', source))
    manual = (CHECKOUT / "docs/operations.md").read_text()
    assert {"MARKETPORTAL_HOME", "REDIS_URL"} <= read
    assert {name for name in read if f"`{name}`" not in manual} == set()
