"""A page in the Chromium on PATH.

A script's error, a breach of the content security policy (such as an inline script or an `onclick`), or a
request to another host fails the test.

def test_home(page, live_server, make_party, make_user):
    sign_in(page, live_server.url, make_user(make_party("GRD1", "gas_dso")).username)
"""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.parties import PASSWORD

PATIENCE_MS = 60_000


def sign_in(page, url, name, password=PASSWORD):
    page.context.clear_cookies()
    page.goto(f"{url}/sign-in/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in", exact=True).click()
    page.wait_for_url(f"{url}/")


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need `chromium` on PATH.")
    expect.set_options(timeout=PATIENCE_MS)
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django takes for asynchronous code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    # Far from Luxembourg, so that a page which follows the browser's zone or language shows it.
    context = browser.new_context(
        viewport={"width": 1280, "height": 900}, timezone_id="America/Los_Angeles", locale="en-US"
    )
    context.set_default_timeout(PATIENCE_MS)
    page, faults = context.new_page(), []

    def check_host(request):
        if urlsplit(request.url).hostname not in (None, "127.0.0.1", "localhost"):
            faults.append(f"The page asked for {request.url}.")

    def check_policy(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    page.on("console", check_policy)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", check_host)
    yield page
    context.close()
    assert not faults
