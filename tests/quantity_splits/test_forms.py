from datetime import date

import numpy as np
import pytest
from django.utils import timezone
from playwright.sync_api import expect

from apps.core.models import Notice
from apps.core.rules import calendar
from apps.core.rules.gasdays import GasMonth
from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.quantity_splits.models import Draft, Form
from apps.quantity_splits.rules.trades import Declaration, Side
from apps.quantity_splits.services import editing
from tests.support import gas as g
from tests.support.browser import sign_in
from tests.support.gas import local

# Far enough ahead for its forms to be open whenever the tests run. January has 31 days, as December has.
AHEAD = GasMonth(date(timezone.now().year + 2, 1, 1))
PAGE = f"/gas/forms/{AHEAD.first:%Y-%m}/"
SALES = f"{PAGE}sold/GAMMA/"


def grid(action, kwh="24", percent="50", version=0, **days):
    return (
        {f"day_{n}": kwh for n in range(1, 32)}
        | days
        | {"percent": percent, "action": action, "version": version}
    )


def test_forms_close_at_six_on_the_months_first_day(gas, load, refused):
    assert (
        "closed at 06:00"
        in refused(*g.form("sold", "BETA", "GAMMA"), by="BETA", at=local("2020-10-01 06:00"))[0].message
    )
    load(*g.form("sold", "BETA", "GAMMA"), by="BETA", at=local("2020-10-01 05:59"))


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        (g.form("sold", "ALPHA", "BETA"), "only those buy"),
        (g.form("bought", "GAMMA", "DELTA", 0, 10), "only those sell modulation"),
        (g.form("sold", "GAMMA", "GAMMA"), "with itself"),
        (g.form("sold", "BETA", "GAMMA", 0, 101), "between 0 and 100"),
        (g.form("sold", "BETA", "GAMMA", -1), "between 0 and"),
    ],
)
def test_a_trade_that_the_code_does_not_allow_is_refused(gas, refused, form, cause):
    gas.load(("parties.csv", "id,name,roles\nDELTA,Delta,gas_supplier\n"))
    gas.load(g.supplier_list(ranks={"ALPHA": 1, "BETA": 1, "GAMMA": 2, "DELTA": 2}))
    assert cause in refused(*form, at=local("2020-09-03"))[0].message


def test_a_submitted_form_is_the_message_that_an_upload_would_be(gas, client_for):
    assert client_for("BETA").post(SALES, grid("submit", "1 234,5", "33,33")).status_code == 302
    message = Message.objects.get(kind="allocrulessold")
    sent = f"{calendar.local(message.at):%Y%m%d;%H:%M}"
    assert (message.name, archive.read(message.blob).decode()) == g.form(
        "sold", "BETA", "GAMMA", "1234.500", 33.33, AHEAD.code, sent
    )
    assert Notice.objects.get().party_id == "GAMMA"


def test_a_wrong_value_is_marked_at_its_field_and_everything_typed_is_kept(gas, client_for):
    page = client_for("BETA").post(SALES, grid("submit", day_3="twelve", day_4="", day_5="777"))
    assert list(page.context["form"].errors) == ["day_3", "day_4"]
    assert 'value="twelve"' in page.text
    assert 'value="777"' in page.text
    assert not Form.objects.exists()


def test_a_draft_survives_being_saved_again_as_it_is_shown(gas, client_for):
    client = client_for("BETA")
    client.post(SALES, grid("save", "", "", day_2="1.1250"))
    shown = client.get(SALES).context["form"].initial
    assert client.post(SALES, shown | {"action": "save", "version": 1}).status_code == 302
    assert Draft.objects.get().daily_wh[:3] == [None, 1125, None]
    assert "1.125" not in client_for("GAMMA").get(f"{PAGE}bought/BETA/").text


def test_two_people_do_not_overwrite_each_other_in_silence(gas, client_for, api_for):
    client_for("BETA").post(SALES, grid("save", "11"))
    second = client_for("BETA")  # whose page was opened before that
    page = second.post(SALES, grid("submit", "22"))
    assert "while you were editing it" in page.text
    assert 'value="22"' in page.text
    assert "11.000" in page.text
    assert (Draft.objects.get().daily_wh[0], Form.objects.count()) == (11_000, 0)
    assert (
        api_for("BETA")
        .put(f"/api/v1{SALES}", {"daily_kwh": ["3"] * 31, "percent": "0"}, format="json")
        .status_code
        == 409
    )
    assert second.post(SALES, grid("submit", "22", version=page.context["version"])).status_code == 302


def test_figures_that_are_changed_back_within_a_minute_count(gas, actor):
    slot, at = editing.Slot("BETA", AHEAD, Side.SOLD, "GAMMA"), timezone.now()
    for version, wh in enumerate((1, 2, 1)):
        editing.submit(slot, Declaration(np.full(31, wh), 0), version, by=actor("BETA"), at=at)
    assert slot.form().daily_wh[0] == 1


def test_only_the_figures_that_were_seen_are_adopted(gas, api_for):
    seller, buyer, own = api_for("BETA"), api_for("GAMMA"), f"/api/v1{PAGE}bought/BETA/"
    seller.post(f"/api/v1{SALES}", {"daily_kwh": ["1.125"] * 31, "percent": "60"}, format="json")
    seen = buyer.get(own).json()["counterpart_form"]
    seller.post(
        f"/api/v1{SALES}", {"daily_kwh": ["2.125"] * 31, "percent": "60", "version": 1}, format="json"
    )
    assert buyer.post(f"{own}adopt/", {"counterpart_form": seen}, format="json").status_code == 409
    buyer.post(f"{own}adopt/", {"counterpart_form": buyer.get(own).json()["counterpart_form"]}, format="json")
    (trade,) = buyer.get(f"/api/v1{PAGE}").json()["trades"]
    assert (trade["state"], trade["retained"]["daily_kwh"][0]) == ("agreed", "2.125")


def test_the_clearings_decision_replaces_the_forms_until_it_is_withdrawn(gas, client_for):
    gas.month(g.form("sold", "BETA", "GAMMA", 48))
    staff, url = client_for("Clearing"), "/gas/forms/2020-10/decisions/BETA/GAMMA/"
    assert list(staff.post(url, grid("decide", "48", "100")).context["reason"].errors) == ["reason"]
    staff.post(url, grid("decide", "48", "100") | {"reason": "As in September"})
    decided = gas.clear()
    assert decided.allocation("BETA")["20201001", 1] == "110.000"
    assert "As in September" in decided.flagged("discretionary")["BETA to GAMMA"]
    staff.post(url, {"action": "withdraw", "reason": "A mistake"})
    assert gas.clear().allocation("BETA")["20201001", 1] == "100.000"


PASTE = """([selector, text]) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const event = new ClipboardEvent("paste", {clipboardData, cancelable: true});
    document.querySelector(selector).dispatchEvent(event);
}"""


def test_a_pair_of_suppliers_goes_from_mismatch_to_agreement(page, live_server, gas, make_user):
    url = live_server.url
    gas.load(g.supplier_list(AHEAD.code), g.form("bought", "GAMMA", "BETA", 100, 60, AHEAD.plus(-1).code))
    sign_in(page, url, make_user("BETA").username)
    page.goto(url + PAGE)
    page.get_by_role("link", name="Sell to GAMMA").click()
    page.get_by_label("kWh a day").fill("100")
    page.get_by_role("button", name="Fill the range").click()
    page.evaluate(PASTE, ["#id_day_30", "1\t2\t3"])
    expect(page.get_by_role("status")).to_contain_text("nothing was changed")
    page.evaluate(PASTE, ["#id_day_2", "Date\tkWh\r\n02/01\t80,5\r\n03/01\t1 200\r\n"])
    page.get_by_label("Modulation, %").fill("80")
    page.get_by_role("button", name="Submit", exact=True).click()
    expect(page.locator("#state")).to_contain_text("until GAMMA sends its form")

    sign_in(page, url, make_user("GAMMA").username)
    page.goto(url + PAGE)
    page.get_by_role("link", name="BETA → GAMMA").click()
    page.get_by_role("button", name="Copy last month").click()
    expect(page.locator("#id_day_31")).to_have_value("100")
    page.get_by_role("button", name="Submit", exact=True).click()
    expect(page.locator("#state")).to_contain_text("mismatch")
    expect(page.locator("tr[data-working].table-warning")).to_have_count(2)
    expect(page.locator(".figures")).to_contain_text("3\u202f080.500")
    expect(page.locator(".figures")).to_contain_text("ALPHA, the default supplier, gets the other 40 %")
    page.get_by_role("button", name="Adopt and submit").click()
    expect(page.locator("#state")).to_contain_text("The two forms match")
    expect(page.locator(".figures")).to_contain_text("4\u202f180.500")
