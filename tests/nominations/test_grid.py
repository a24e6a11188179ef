"""Nominating in the browser, and as JSON."""

import re
from datetime import date

import numpy as np
import pytest
from playwright.sync_api import expect

from apps.nominations.models import Schedule
from apps.nominations.rules import grid
from apps.nominations.services import closing
from apps.nominations.services.days import Book
from tests.nominations.market import ALPHA, BETA, FC_CONS, codes, ess, eve, open_day, reports, submit
from tests.support.browser import sign_in

PASTE = """([selector, text]) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const event = new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true});
    document.querySelector(selector).dispatchEvent(event);
}"""


def url(day, eic):
    return f"/nominations/days/{day}/perimeters/{eic}/"


def test_from_two_mismatched_schedules_to_a_confirmation(page, live_server, power, make_user):
    day = open_day()
    length = Book().day(day).length
    submit(ess(BETA, (ALPHA, BETA, 3), (BETA, FC_CONS, 3), day=day))
    sign_in(page, live_server.url, make_user("ALPHA").username)
    page.goto(live_server.url + url(day, ALPHA))
    page.get_by_label("Trade").select_option("from:abroad")
    page.get_by_role("button", name="Add its column").click()
    page.get_by_role("button", name="Fill down").nth(1).wait_for()  # the script shows it, once it listens
    page.evaluate(PASTE, ['input[name="from:abroad"]', "3\t2\n" * (length + 1)])
    expect(page.get_by_role("alert")).to_contain_text("nothing was pasted")
    page.evaluate(
        PASTE, ['input[name="from:abroad"]', "Time\tImport\tSale\r\n" + "00:00\t3\t2,5\r\n" * length]
    )
    expect(page.locator(".net").last).to_have_text("0.500")
    page.get_by_role("button", name="Send the schedule").click()
    expect(page.get_by_text("Version 1 is accepted.")).to_be_visible()
    assert len(reports("anomaly", BETA)) == 1
    page.get_by_role("link", name=f"{length} quarter-hours from 00:00").click()
    page.get_by_role("button", name="Adopt theirs").click()
    expect(page.get_by_label("To Beta Energy 12:00")).to_have_value("3.000")
    page.get_by_role("button", name="Send the schedule").click()
    expect(page.get_by_text("matched", exact=True)).to_be_visible()
    list(closing.pass_gates(eve(16, day=day)))
    page.reload()
    expect(page.get_by_role("link", name="Final confirmation")).to_be_visible()
    assert codes(reports("final", ALPHA)[0]) == ["A06"]


def test_a_wrong_cell_is_marked_and_the_rest_is_kept(power, client_for):
    day = date(2125, 10, 28)
    cells = ["1,5"] * 100
    cells[12] = "-2"
    html = client_for("ALPHA").post(url(day, ALPHA), {"from:abroad": cells, "send": ""}).text
    assert re.findall(r'aria-label="([^"]*)" aria-invalid', html) == ["Import 02:00 CET"]
    assert html.count('value="1,5"') == 99
    assert "Import 02:00 CEST" in html
    assert not Schedule.objects.exists()


def test_a_day_is_copied_and_a_stale_grid_replaces_nothing(power, client_for):
    day, client = open_day(), client_for("ALPHA")
    submit(ess(ALPHA, (None, ALPHA, 7.25)))
    assert 'value="7.250"' in client.post(url(day, ALPHA), {"copy": "", "source": "2025-12-02"}).text
    assert (
        "no schedule on that day" in client.post(url(day, ALPHA), {"copy": "", "source": "2025-12-03"}).text
    )
    submit(ess(ALPHA, day=day))
    assert "Version 1 is in force, so" in client.post(url(day, ALPHA), {"send": "", "version": "1"}).text


def test_copying_goes_by_the_clock():
    plain, long, short = date(2025, 10, 25), date(2025, 10, 26), date(2025, 3, 30)
    assert grid.carried(np.arange(96), plain, long)[7:17].tolist() == [7, 8, 9, 10, 11, 8, 9, 10, 11, 12]
    assert grid.carried(np.arange(100), long, plain)[7:13].tolist() == [7, 8, 9, 10, 11, 16]
    assert grid.carried(np.arange(96), plain, short)[7:9].tolist() == [7, 12]
    assert grid.carried(np.arange(92), short, plain)[7:13].tolist() == [7, 7, 7, 7, 7, 8]


@pytest.mark.parametrize("text", ["", "-1", "1.2345", "1,000.5", "100000", "=1"])
def test_a_cell_that_is_no_quantity(text):
    assert list(grid.read(["1", text])[1]) == [1]


def test_the_api_does_what_the_grid_does(power, api_for):
    day, api = date(2125, 12, 4), api_for("ALPHA")
    address = f"/api/v1{url(day, ALPHA)}"
    wrong = api.post(address, {"trades": {"from:abroad": [1, "x"]}}, format="json")
    assert (wrong.status_code, wrong.json()["errors"][0]["field"]) == (400, "from:abroad[1]")
    assert api.post(address, {"trades": {"from:abroad": [1]}}, format="json").json()["reasons"][1][0] == "A49"
    assert (
        api.post(address, {"trades": {f"to:{BETA}": [1.5] * 96}}, format="json").json()["verdict"]
        == "accepted"
    )
    assert api.get(address).json() == {"version": 2, "trades": {f"to:{BETA}": ["1.500"] * 96}}
    seen = api_for("BETA").get(f"/api/v1/nominations/days/{day}/").json()
    assert (seen["missing"], seen["forecast"], seen["trades"][0]["delivering_mw"][0]) == (
        [BETA],
        None,
        "1.500",
    )
    assert api_for("DSO").get(f"/api/v1/nominations/days/{day}/").json()["trades"] == []
