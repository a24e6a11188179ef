from django.utils import timezone
from playwright.sync_api import expect

from apps.core.services import background
from tests.reserve import support
from tests.reserve.support import metered, run, when
from tests.support.browser import sign_in


def test_from_a_bid_to_an_activations_statement(page, live_server, load, make_user, monkeypatch, settings):
    load("parties.csv", support.PARTIES)
    load("reserve_needs.csv", support.NEEDS)
    load("reserve_tenders.csv", "tender,closes_at\nT2017,2017-05-01 12:00")
    users = {party: make_user(party).username for party in ("GEN", "GRID")}

    def visit(party, moment, path):
        monkeypatch.setattr(timezone, "now", lambda: when(moment))
        monkeypatch.setattr(settings, "SESSION_EXPIRE_AT_BROWSER_CLOSE", True)
        sign_in(page, live_server.url, users[party])
        page.goto(f"{live_server.url}/reserve/{path}")

    def submit(title, **values):
        for name, value in values.items():
            page.locator(f"#id_{name}").fill(value)
        page.get_by_role("button", name=title).click()

    def step(title, **values):
        page.get_by_role("link", name=title, exact=True).click()
        submit(title, **values)

    visit("GEN", "04-01", "")
    step("Register a plant", unit="GT", pmax_mw="100", pmin_mw="40", warm_up_minutes="120", ramp_minutes="30")
    page.goto(f"{live_server.url}/reserve/tenders/T2017/")
    prices = {
        "reservation_eur_mw_h": "5,00",
        "cold_start_eur": "20000",
        "hot_start_eur": "0",
        "variable_eur_mwh": "80",
    }
    step("Make an offer", mw="120", **prices)
    expect(page.locator("#id_mw_error")).to_have_text("GT has a Pmax of 100 MW.")
    submit("Make an offer", mw="100")
    expect(page.get_by_role("link", name="GEN-1")).to_be_visible()

    run("reserve-tender", tender="T2017", publish=True, at="05-02")
    visit("GRID", "11-15 15:00", "contracts/T2017-GEN-1/")
    step("Plan an activation", start="2017-11-15T18:00", end="2017-11-15T19:00", mw="40")
    step("Notify the provider")
    expect(page.locator("[aria-current=step]")).to_contain_text("Warm-up")
    step("Confirm the need")
    expect(page.locator("#state")).to_have_text("confirmed")

    background.tick(when("11-15 20:00"))
    load(*metered("GT", "11-15 17:30", "11-15 19:00", 40))
    run("reserve", month="2017-11", publish=True)
    visit("GEN", "12-05", "activations/A1/")
    expect(page.locator(".figures")).to_contain_text("24\u202f000.00")  # the start, and 50 MWh at 80 EUR
    page.get_by_role("link", name="The month's statement").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("T2017-GEN-1, November 2017")
