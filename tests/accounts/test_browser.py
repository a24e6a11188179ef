import base64
from urllib.parse import urlsplit

from django_otp import oath
from playwright.sync_api import expect

from tests.support.browser import sign_in

PASSWORD = "quite a long phrase"


def test_from_an_invitation_to_signing_in_with_a_second_factor(page, live_server, make_party, make_user):
    sign_in(page, live_server.url, make_user(make_party("ALPHA", "gas_supplier")).username)
    page.get_by_role("button", name="ALPHA S.A.").click()
    page.get_by_role("link", name="Users").click()
    page.get_by_role("link", name="Invite a user").click()
    page.get_by_label("Email address").fill("desk@alpha.example")
    page.get_by_label("Viewer").check()
    page.get_by_role("button", name="Send the invitation").click()
    link = urlsplit(page.locator("#secret").inner_text()).path

    page.context.clear_cookies()
    page.goto(live_server.url + link)
    page.locator("#id_password1").fill(PASSWORD)
    page.locator("#id_password2").fill(PASSWORD)
    page.get_by_role("button", name="Accept the invitation").click()
    expect(page.get_by_role("heading", name="ALPHA S.A.")).to_be_visible()

    page.goto(f"{live_server.url}/account/second-factor/")
    assert page.get_by_alt_text("QR code").evaluate("image => image.naturalWidth") > 100
    key = base64.b32decode(page.locator("#key").inner_text().replace(" ", ""))
    page.get_by_label("Code", exact=True).fill(f"{oath.totp(key):06}")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Turn it on").click()
    recovery = page.locator(".recovery-codes li").first.inner_text()

    page.context.clear_cookies()
    page.goto(f"{live_server.url}/account/users/")
    page.get_by_label("Username").fill("desk@alpha.example")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Code").fill(recovery)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("row", name="desk@alpha.example")).to_contain_text("viewer")
    expect(page.get_by_role("link", name="Invite a user")).to_have_count(0)
