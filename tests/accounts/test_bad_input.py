"""Whatever is typed into an account form or sent to an account route gets an answer, not a crash."""

import pytest

from tests.support.parties import PASSWORD

JUNK = ["", "\0", "x" * 600, "9" * 40, "0001-01-01", "١٢٣٤٥٦", "a@b.example\r\nBcc: c@d.example"]
GOOD = {
    "email": "desk@alpha.example",
    "label": "Billing",
    "provider": "BETA",
    "kinds": ["allocrulessold"],
    "first_day": "2020-01-01",
    "reason": "Because",
}
API = {
    "invitations/": ["email", "level", "is_admin", "party", "reason"],
    "tokens/": ["label"],
    "delegations/": ["provider", "kinds", "first_day", "last_day"],
    "notices/read/": ["ids"],
}


def test_the_api(admin):
    for route, fields in API.items():
        for field in fields:
            for junk in [*JUNK, None, [10**30], [None], {"a": 1}, "\ud800"]:
                values = GOOD | {"level": "viewer", field: junk}
                answer = admin.post(f"/api/v1/{route}", values, content_type="application/json")
                assert answer.status_code in (201, 204) or answer.json()["errors"][0]["field"] == field, (
                    field,
                    junk,
                )


@pytest.mark.parametrize(
    ("path", "field"),
    [
        ("/sign-in/", "username"),
        ("/password/forgotten/", "email"),
        ("/account/", "email"),
        ("/account/second-factor/", "code"),
        ("/account/delegations/new/", "provider"),
        ("/account/invitations/new/", "email"),
    ],
)
def test_the_forms(admin, path, field):
    for junk in JUNK[1:]:
        page = admin.post(path, GOOD | {"level": 1, "password": PASSWORD, field: junk})
        assert page.context["form"].errors, junk
