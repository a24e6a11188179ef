"""The platform's pages in Chromium, whose own time zone is Los Angeles."""

import re

import pytest
from playwright.sync_api import expect

from apps.core.services import background
from tests.support.browser import sign_in


@pytest.fixture
def visit(page, live_server, sample_market, make_user):
    sign_in(page, live_server.url, make_user("Clearing").username)
    return lambda path: page.goto(live_server.url + path)


def test_drop_files_then_follow_a_run_and_publish_it(page, visit, new_run, work):
    visit("/files/send/")
    file = {"name": "parties.csv", "mimeType": "text/csv", "buffer": b"id,name,roles\nX,,gas_dso"}
    page.get_by_label("Files", exact=True).set_input_files(file)
    expect(page.locator(".drop-zone")).to_contain_text("parties.csv")
    page.get_by_role("button", name="Send").click()
    expect(page.get_by_role("row", name="2 name The value is missing.")).to_be_visible()

    run = new_run()
    background.enqueue("runs.calculate", run.id)
    visit(run.get_absolute_url())
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    work()
    page.wait_for_selector("#load canvas")
    page.get_by_role("button", name="Publish").click()
    page.get_by_role("button", name="Confirm and send").click()
    expect(page.get_by_role("alert")).to_contain_text("The run is published")


def test_a_chart_shows_luxembourg_time_zooms_and_fits_a_phone(page, visit, run):
    visit(run.get_absolute_url())
    plot, legend = page.locator("#load .u-over"), page.locator("#load .u-legend")
    box = plot.bounding_box()

    def point_at(hour):
        page.mouse.move(box["x"] + box["width"] * hour / 25, box["y"] + 50, steps=2)

    for hour, time in [
        (0.9, "24 Oct 2020, 06:00 CEST"),
        (20.5, "02:00 CEST"),
        (21.5, "02:00 CET"),
        (24.9, "05:00 CET"),
    ]:
        point_at(hour)
        expect(legend).to_contain_text(time)
    expect(legend).to_contain_text(re.compile(r"1\s150 to 1\s450 kWh.*<b>Load</b>1\s300 kWh"))

    point_at(10.5)
    page.mouse.down()
    point_at(15)
    page.mouse.up()
    point_at(0.5)
    expect(legend).to_contain_text("16:00 CEST")
    page.get_by_role("button", name="Show all").click()
    point_at(0.5)
    expect(legend).to_contain_text("06:00 CEST")

    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("document.querySelector('#load canvas').clientWidth < 360")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_api_reference_needs_no_other_host(page, live_server):
    page.goto(f"{live_server.url}/api/docs/")
    page.get_by_placeholder("Filter by tag").fill("messages")  # the page draws only the routes in view
    expect(page.locator("[data-path='/api/v1/messages/']").first).to_be_visible()
