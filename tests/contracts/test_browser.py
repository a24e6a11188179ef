import re
from datetime import date

from playwright.sync_api import expect

from apps.contracts.services.market import Market
from tests.contracts import journey
from tests.support.browser import sign_in
from tests.support.parties import PASSWORD

SCAN = {"name": "scan.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4 signed"}


def test_a_newcomer_goes_from_application_to_an_active_perimeter(page, live_server, make_user):
    journey.load_market()
    staff, url = make_user("COORD").username, live_server.url

    def fill(**values):
        for name, value in values.items():
            page.fill(f"[name={name}]", value)

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def step(name, scan=False):
        page.get_by_role("link", name=name, exact=True).first.click()
        if scan:
            page.set_input_files("[name=file]", SCAN)
        press(name)
        expect(page.locator(".alert-success").first).to_be_visible()

    def todo(title):
        page.goto(url)
        page.get_by_role("link", name=title).first.click()

    page.goto(f"{url}/contracts/apply/")
    fill(
        company="Étoile Énergie",
        address="1 Road",
        contact="Desk",
        email="desk@example.org",
        annual_mwh="99,5",
    )
    press("Send the application")
    expect(page.locator(".invalid-feedback")).to_contain_text("6.2.2.1")
    fill(annual_mwh="20 000")
    press("Send the application")
    page.wait_for_url(re.compile(r"/apply/\d+/"))
    link = page.url

    sign_in(page, url, staff)
    todo("Offer a contract")
    step("Offer the contract")

    page.context.clear_cookies()
    page.goto(link)
    fill(username="etoile", password=PASSWORD)
    press("Open your account")
    page.wait_for_url(f"{url}/sign-in/")
    sign_in(page, url, "etoile")
    todo("Return the signed contract")
    step("Return the signed copy", scan=True)
    todo("Request a perimeter")
    step("Request a code")
    eic = page.get_by_role("heading", level=1).inner_text()

    sign_in(page, url, staff)
    todo("Conclude the contract")
    step("Conclude the contract")
    todo("Act on an EIC request")
    step("Mark as sent to ENTSO-E")
    step("Record ENTSO-E's confirmation")

    sign_in(page, url, "etoile")
    todo("Request a perimeter")
    expect(page.locator("[name=eic]")).to_have_value(eic)
    press("Request a perimeter")
    page.wait_for_url(re.compile(r"/annexes/\d+/"))

    sign_in(page, url, staff)
    todo("Offer an annex")
    step("Offer the annex")

    sign_in(page, url, "etoile")
    todo("Return the signed annex")
    step("Return the signed copy", scan=True)
    page.get_by_role("link", name="Hand in a letter of guarantee").click()
    fill(bank="Invented Bank", country="lu")
    page.check("[name=first_demand]")
    page.set_input_files("[name=file]", SCAN)
    press("Hand in a letter of guarantee")
    expect(page.locator(".alert-success")).to_be_visible()

    sign_in(page, url, staff)
    todo("Check a letter of guarantee")
    step("Accept the letter")
    step("Activate the perimeter")
    start = re.search(r"active from (\S+)\.", page.locator("main").inner_text())[1]
    page.get_by_role("link", name="See the perimeter").click()
    expect(page.locator(".figures")).to_contain_text("in order")
    assert Market().active(eic, date.fromisoformat(start)).party_id == "ETOILE"
