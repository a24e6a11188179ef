"""A switch from the supplier's form to the GRD's approval."""

from django.utils import timezone
from playwright.sync_api import expect

from tests.points.market import HOUSE, Market, at, rows
from tests.support.browser import sign_in

TYPED = {
    "Metering point (IDPC)": "LU 1",
    "Access contract (000 for a new one)": "A1",
    "Customer's name": "<b>Anna</b>",
    "Street": "Rue du Gaz",
    "House number": "12",
    "Postcode": "1234",
    "Town": "Esch",
    "Customer's telephone": "26 12 34",
    "Supplier contact's name": "Desk",
    "Supplier contact's telephone": "26 99 99",
}


def test_a_switch_from_form_to_approval(page, live_server, make_user, exported, monkeypatch):
    market = Market()
    monkeypatch.setattr(timezone, "now", lambda: at("2021-04-12"))
    sign_in(page, live_server.url, make_user("NEW").username)
    page.get_by_role("link", name="Cases", exact=True).click()
    page.get_by_role("link", name="Request a switch").click()
    expect(page.get_by_label("Date of the change")).to_have_value("2021-06-01")
    for label, text in TYPED.items():
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_role("button", name="Request a switch").click()
    expect(page.locator("#id_idpc_error")).to_contain_text("can't be an IDPC")
    page.get_by_label("Metering point (IDPC)").fill(HOUSE)
    page.get_by_role("button", name="Request a switch").click()
    expect(page.locator("main")).to_contain_text("The old supplier may oppose. By 2021-05-17.")
    expect(page.locator("main")).to_contain_text("<b>Anna</b>")

    monkeypatch.setattr(timezone, "now", lambda: at("2021-05-18"))
    market.tick("2021-05-18")
    sign_in(page, live_server.url, make_user("GRD1").username)
    expect(page.locator("main")).to_contain_text("The GRD accepts the request.")
    page.get_by_role("link", name="Queue", exact=True).click()
    page.get_by_label("All on this page").check()
    page.get_by_role("button", name="Approve the ticked cases").click()
    expect(page.locator("main")).to_contain_text("Cases approved: 1.")
    assert rows(exported("gas_supplies"), HOUSE) == ["OLD,2018-01-01,2021-06-01", "NEW,2021-06-01,"]
