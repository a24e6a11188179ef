from datetime import UTC, date, datetime

import pytest

from apps.core.models import Level, Notice
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import agenda
from apps.eic.models import Code
from apps.eic.services import directory, requests

AT = datetime(2026, 4, 30, 12, tzinfo=UTC)


@pytest.fixture
def office(make_party, actor):
    return actor(make_party("COORD", "power_coordinator"))


@pytest.fixture
def holder(make_party, actor, office):
    return actor(make_party("ALPHA", "power_brp"))


@pytest.fixture
def ask(holder):
    return lambda at=AT, **values: requests.request_code(
        long_name="Alpha Énergie", **values, by=holder, at=at
    )


@pytest.fixture
def grant(office):
    return lambda request: requests.confirm(requests.forward(request, by=office, at=AT), by=office, at=AT)


def test_the_office_has_five_working_days_from_the_local_day_of_receipt(ask, office):
    ask(datetime(2026, 4, 29, 21, 59, tzinfo=UTC))
    ask(datetime(2026, 4, 29, 22, 0, tzinfo=UTC))
    due = [todo.due for todo in agenda.todos(office, AT) if todo.title == "Act on an EIC request"]
    assert due == [date(2026, 5, 7), date(2026, 5, 8)]  # 1 May is a holiday


def test_a_code_exists_only_once_entsoe_has_confirmed_it(ask, office, holder):
    request = ask()
    assert request.code.startswith("20XALPHA-ENERGI")
    with pytest.raises(PortalError, match=r"6\.4\.6\.6"):
        requests.confirm(request, by=office, at=AT)
    requests.forward(request, by=office, at=AT)
    with pytest.raises(Forbidden):
        requests.confirm(request, by=holder, at=AT)
    assert directory.find(request.code) is None
    requests.confirm(request, by=office, at=AT)
    assert (directory.find(request.code).display_name, directory.holder(request.code)) == (
        "ALPHA_ENERGIE",
        "ALPHA",
    )
    assert Notice.objects.filter(party="ALPHA").first().subject == "EIC request confirmed"


def test_a_code_is_never_issued_twice(ask, grant, office, holder):
    waiting, refused, deactivated = ask(), ask(), grant(ask())
    requests.refuse(
        requests.forward(refused, by=office, at=AT), reason="Too close to another", by=office, at=AT
    )
    grant(requests.request_deactivation(directory.find(deactivated.code), reason="Unused", by=holder, at=AT))
    for earlier in (waiting, refused, deactivated):
        with pytest.raises(PortalError, match="is taken"):
            ask(code=earlier.code)
    requests.withdraw(waiting, by=holder, at=AT)
    assert ask().code == waiting.code


def test_a_list_that_gives_the_code_to_another_stops_its_confirmation(ask, grant, load):
    request = ask()
    load("eic_codes.csv", f"code,long_name\n{request.code},Somebody Else")
    with pytest.raises(PortalError, match="Somebody Else"):
        grant(request)


def test_changes_and_deactivation_keep_the_history(ask, grant, holder, make_party, actor):
    code = directory.find(grant(ask(vat="LU1")).code)
    with pytest.raises(Forbidden):
        requests.request_change(code, long_name="Mine", by=actor(make_party("BETA", "power_brp")), at=AT)
    change = requests.request_change(code, long_name="Omega", vat="", by=holder, at=AT)
    with pytest.raises(PortalError, match="still open"):
        requests.request_deactivation(code, reason="Unused", by=holder, at=AT)
    grant(change)
    grant(requests.request_deactivation(code, reason="Unused", by=holder, at=AT))
    assert list(Code.objects.order_by("id").values_list("long_name", "vat", "active")) == [
        ("Alpha Énergie", "LU1", True),
        ("Omega", "LU1", True),
        ("Omega", "LU1", False),
    ]


def test_the_api_completes_a_code_and_names_each_wrong_field(holder, api_for):
    def post(values, level=Level.APPROVER):
        return api_for("ALPHA", level).post("/api/v1/eic/requests/new/", values, format="json")

    assert post({"long_name": "Alpha", "code": "20xalpha-------"}).json()[
        "code"
    ] == "20XALPHA-------" + directory.codes.check_character("20XALPHA-------")
    for values, field in [
        ({"code": "11XFC-CONS-----0"}, "code"),
        ({"display_name": "two words"}, "display_name"),
        ({"vat": ["LU1"]}, "vat"),
        ({"colour": "red"}, "colour"),
        ({"long_name": "a\0b"}, "long_name"),
    ]:
        assert [each["field"] for each in post({"long_name": "Alpha"} | values).json()["errors"]] == [field]
    assert post([]).status_code == 400
    assert post({"long_name": "Alpha"}, Level.EDITOR).status_code == 403
