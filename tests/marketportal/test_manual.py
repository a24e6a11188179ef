"""What the manual points to exists."""

import re

import pytest

from tests.support.files import CHECKOUT

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(CHECKOUT)))


def links(page):
    """The file and the anchor of each link within the checkout."""
    targets = [target.partition("#") for target in re.findall(r"\]\(([^):]+)\)", page.read_text())]
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in targets]


def anchors(page):
    titles = re.findall(r"^#+ (.+)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_links_lead_somewhere(page):
    broken = [
        (path.name, anchor)
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_every_page_and_picture_is_linked_to():
    linked = {path for page in PAGES for path, _ in links(page)}
    assert [path for path in (CHECKOUT / "docs").rglob("*.*") if path not in linked] == []


def test_source_files_that_the_manual_names_exist():
    folders = ("apps", "marketportal", "tests", "benchmarks")
    sources = [path.as_posix() for folder in folders for path in (CHECKOUT / folder).rglob("*.py")]
    sources += [path.as_posix() for path in CHECKOUT.glob("*.py")]
    named = {(page.name, name) for page in PAGES for name in re.findall(r"`([\w/]+\.py)`", page.read_text())}
    assert ("reserve.md", "rules/fuel.py") in named
    assert [each for each in sorted(named) if not any(path.endswith(f"/{each[1]}") for path in sources)] == []
