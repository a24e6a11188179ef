"""The whole site with the demo's markets, as a stranger finds it."""

import io
import re
import zipfile
from collections import Counter, deque
from datetime import UTC, datetime
from urllib.parse import parse_qs, urljoin, urlsplit

import feedparser
import lxml.html
import pandas as pd
from axe_playwright_python.sync_playwright import Axe
from django.apps import apps
from django.test import Client
from django.utils.module_loading import autodiscover_modules
from playwright.sync_api import expect
from pypdf import PdfReader

from apps.clearing.models import Series
from apps.core.models import User
from apps.core.rules import amounts
from apps.core.services import demo
from apps.points.models import Customer
from apps.runs.models import Result
from apps.transparency.models import Watch
from apps.transparency.services import reading
from tests.support.browser import sign_in

CUSTOMERS_FIELDS = re.compile(r"idpc|meter_number|customer\w*|email")
PLACES = {"cents": 2, "wh": 3, "w": 6}


def private_values():
    """What names a customer or a person, and each party's own amounts and volumes that are not round."""
    words, figures = set(), set()
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            places, rows = PLACES.get(field.name.rpartition("_")[2]), model._base_manager.all()
            if CUSTOMERS_FIELDS.fullmatch(field.name) and field.get_internal_type() == "CharField":
                words |= {each for each in rows.values_list(field.name, flat=True) if each and len(each) > 7}
            elif issubclass(model, Result) and places and field.get_internal_type() == "BigIntegerField":
                figures |= {
                    (each, places) for each in rows.exclude(audience=[]).values_list(field.name, flat=True)
                }
    words |= {
        each for row in Customer.objects.values_list(*Customer.DETAILS) for each in row if len(each) > 7
    }
    for hours in Series.objects.filter(name="allocated").values_list("values", flat=True):
        figures |= {(wh, 3) for wh in hours[:24].tolist()}
    return words, {amounts.fixed(abs(n), places) for n, places in figures if n and abs(n) > 10**5 and n % 10}


def leaks(text, words, figures):
    numbers = set(re.findall(r"[0-9]+\.[0-9]+", text.replace("\u202f", "")))
    tokens = set(re.findall(r"[\w@.-]+", text))
    return (numbers & figures) | (tokens & words) | {each for each in words if " " in each and each in text}


def kind_of(path, options):
    """Addresses of one kind run the same code on the same publication, like the 24 hours of a day."""
    is_generic = len(options) > 1 or options.keys() & {"sort", "page"}
    place = "any path" if is_generic else re.sub(r"(?<=/)[0-9-]+(?=/)", "0", path)
    return (place, *sorted(options), *options.get("format", ()))


def text_of(content):
    """Of a page, a workbook or a PDF."""
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as workbook:
            content = b" ".join(workbook.read(name) for name in workbook.namelist() if name.startswith("xl/"))
    return content.decode(errors="replace")


def crawl():
    """One address of each kind, with its answer."""
    waiting, kinds, client = deque(["/transparency/", "/api/v1/public/"]), Counter(), Client()
    while waiting:
        address = waiting.popleft()
        parts = urlsplit(address)
        assert parts.netloc in ("", "testserver"), f"A link leads to {address}."
        options = parse_qs(parts.query)
        kind = kind_of(parts.path, options)
        kinds[kind] += 1
        if kinds[kind] > 1 or len(options) > 2 or parts.path.startswith("/static/vendor/"):
            continue
        client.cookies.clear()
        answer = client.get(f"{parts.path}?{parts.query}")
        text = text_of(b"".join(answer))
        yield address, answer, text
        if answer.status_code == 302:
            waiting.append(answer["Location"])
        elif "html" in answer["Content-Type"] and "lang" not in options:
            waiting += [urljoin(address, link) for *_, link, _ in lxml.html.fromstring(text).iterlinks()]
        elif parts.path in ("/api/v1/public/", "/transparency/feed/"):
            waiting += re.findall(r'http://testserver[^"<]*', text)


def check_the_crawl():
    words, figures = private_values()
    insider = Client()
    insider.force_login(User.objects.get(username="gres"))
    assert len(words) > 1000 and Customer.objects.first().contact in words
    for kind in ("csv", "xlsx"):
        own = text_of(b"".join(insider.get(f"/api/v1/publications/gas-allocations/?format={kind}")))
        assert leaks(own, words, figures), "The search finds a supplier's volumes where they belong."
    seen = set()
    for address, answer, text in crawl():
        assert answer.status_code in (200, 302), f"{address} answers {answer.status_code}."
        assert not leaks(text, words, figures), f"{address} shows private values."
        seen.add(address.removeprefix("http://testserver"))
    for each in reading.public():
        assert {f"/transparency/{each.slug}/", f"/api/v1/public/{each.slug}/?format=csv"} <= seen


def check_the_data(url):
    for publication in Client().get("/api/v1/public/").json():
        table = pd.read_csv(publication["csv"].replace("http://testserver", url))
        assert {column["name"] for column in publication["columns"]} <= set(table.columns)
        assert len(table) >= (publication["latest"] or {"rows": 0})["rows"]
        for column in publication["columns"]:
            if column["type"] == "number" and len(table):
                assert pd.api.types.is_numeric_dtype(table[column["name"]]), (publication["slug"], column)
    feed = feedparser.parse(f"{url}/transparency/feed/")
    assert (feed.bozo, len(feed.entries) > 3) == (False, True)


def check_access(page):
    found = Axe().run(page).response["violations"]
    grave = [
        (each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")
    ]
    assert not grave, page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def check_signed_in(page, url):
    """A list, a statement and a form, on a phone and in French, whose words are longer."""
    sign_in(page, url, "gres", demo.password())
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{url}/gas/statements/?lang=fr")
    check_access(page)
    statement = page.locator("tbody a[href^='/gas/statements/']").first.get_attribute("href")
    for path in (statement, "/account/delegations/new/"):
        assert page.goto(url + path).ok
        check_access(page)
    page.goto(f"{url}{statement}days/2/")
    expect(page.locator("h1")).to_have_text(re.compile(r"^[A-Z][a-z]+ 2 [a-zéû]+ [0-9]{4}$"))
    expect(page.locator("tbody .num").first).to_have_text(re.compile(r"[0-9],[0-9]{3}$"))


def check_in_a_browser(page, url):
    paths = ["", "fskar-prices/?lang=fr", "gas-suppliers/?from=May&lang=en", "on-time/?verdict=late", "data/"]
    for width, path in zip((1280, 360, 1280, 360, 360), paths, strict=True):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(f"{url}/transparency/{path}")
        check_access(page)
    page.goto(f"{url}/transparency/fskar-prices/")
    expect(page.get_by_role("button", name="Later")).to_be_hidden()
    page.get_by_role("button", name="Zoom in").press("Enter")
    page.get_by_role("button", name="Later").press("Enter")
    page.get_by_role("button", name="Show all").press("Enter")
    for key, time in (("ArrowRight", "00:00"), ("ArrowRight", "00:15"), ("End", "23:45")):
        page.locator(".chart-plot").press(key)
        expect(page.locator("#chart output")).to_contain_text(time)
    expect(page.get_by_role("button", name="Later")).to_be_hidden()
    page.goto(f"{url}/transparency/")
    page.get_by_role("link", name="Gas suppliers").first.press("Enter")
    page.get_by_label("Search", exact=True).fill("quartz")
    page.keyboard.press("Enter")
    expect(page.locator("#table tbody tr")).to_have_count(1)


def test_the_site_as_a_stranger_finds_it(live_server, page, subtests):
    """One test, because the demo takes most of its time."""
    autodiscover_modules("demo")
    demo.build(at=datetime.now(UTC), progress=lambda step: None)
    assert not Watch.objects.filter(has_failed=True).exists()
    with subtests.test("no broken link and no private value"):
        check_the_crawl()
    with subtests.test("pandas and feedparser"):
        check_the_data(live_server.url)
    with subtests.test("axe-core, a phone and the keyboard"):
        check_in_a_browser(page, live_server.url)
    with subtests.test("axe-core and a phone, signed in"):
        check_signed_in(page, live_server.url)
