"""The Clearing's and a supplier's paths, in Chromium."""

import io
import zipfile

from playwright.sync_api import expect

from tests.support import gas as g
from tests.support.browser import sign_in


def drop(page, url, name, content, as_history=True):
    page.goto(f"{url}/")
    page.get_by_role("link", name="Send files").first.click()
    page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": content}
    )
    page.get_by_label("These are past messages").set_checked(as_history)
    page.locator("main form button.btn-primary").click()
    expect(page.locator(".verdicts")).to_contain_text("taken")


def run_and_publish(page, work):
    page.get_by_role("button", name="Start a run").click()
    expect(page.get_by_role("progressbar")).to_be_attached()
    work()
    expect(page.locator("#suppliers")).to_contain_text("BETA")  # the page has followed the run by itself
    page.get_by_role("button", name="Publish").first.click()
    page.get_by_role("button", name="Confirm and send").click()
    expect(page.get_by_role("alert").first).to_contain_text("is published")


def test_from_a_zip_with_a_missing_file_to_a_published_regularisation(
    page, live_server, load, make_user, work
):
    url = live_server.url
    load("parties.csv", g.TABLES["parties.csv"])
    staff, supplier = make_user("Clearing").username, make_user("BETA").username
    packed, missing = io.BytesIO(), "nominations_BETA_202010.csv"
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in (
            g.TABLES | dict([*g.usual_files(), g.hourly(50, hi_eur={("20201024", 25): 7})])
        ).items():
            if name != missing:
                archive.writestr(name, text)

    sign_in(page, url, staff)
    drop(page, url, "october.zip", packed.getvalue())
    expect(page.locator(".verdicts > li")).to_have_count(14)
    page.goto(f"{url}/gas/months/")
    page.get_by_role("link", name="October 2020").click()
    expect(page.locator(".alert-danger")).to_contain_text("1 file is missing")
    expect(page.locator("#files tbody tr").first).to_contain_text(missing)

    drop(page, url, missing, g.nominations("BETA", 150)[1].encode(), as_history=False)
    page.goto(f"{url}/gas/months/2020-10/1/")
    run_and_publish(page, work)
    name, text = g.point_curve(110, sent="20210105")
    drop(page, url, name, text.encode())
    page.goto(f"{url}/gas/months/2020-10/3/")
    run_and_publish(page, work)

    sign_in(page, url, supplier)
    page.get_by_role("link", name="Open the statement").click()
    expect(page.locator(".figures")).to_contain_text("To pay now, against M+1")
    expect(page.locator(".figures")).to_contain_text("149.00")
    expect(page.locator("#load canvas")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="hourlypenalties_BETA_202010.csv").click()
    assert download.value.path().read_text().endswith("202010;7.00;0.00\n")
    page.get_by_role("row", name="Hourly penalty").get_by_role("link").click()
    expect(page.locator("#formula")).to_contain_text("7.00 EUR × 30.000")
    page.get_by_role("link", name="2020-10-24").click()
    expect(page.locator("main")).to_contain_text("This gas day has 25 hours")
