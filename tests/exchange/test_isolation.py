"""No party sees or changes what is another's."""

from datetime import UTC, datetime

import pytest

from apps.core.models import Party
from apps.exchange.services import outbox
from apps.exchange.services.intake import Outcome
from tests.support.parties import as_file
from tests.support.samples import fees

pytestmark = pytest.mark.usefixtures("fee_job")


@pytest.fixture
def letter():
    at = datetime(2020, 11, 9, tzinfo=UTC)
    return outbox.send(
        "private.csv", b"1", kind="fee", sender="GRD1", to="ALPHA", at=at, staff=["gas_clearing"]
    )


@pytest.mark.parametrize(
    ("party", "may_see"),
    [("GRD1", True), ("ALPHA", True), ("Clearing", True), ("BETA", False), ("Coordinator", False)],
)
def test_a_message_is_for_its_sender_its_receiver_and_its_markets_staff(
    letter, client_for, api_for, party, may_see
):
    client, api = client_for(party), api_for(party)
    singles = [client.get(f"/files/{letter.id}/{end}") for end in ("", "download/")]
    singles += [api.get(f"/api/v1/messages/{letter.id}/{end}") for end in ("", "file/")]
    lists = [client.get(path) for path in ("/", "/files/", "/files/?receiver=ALPHA&export=csv")]
    lists += [api.get("/api/v1/messages/")]

    assert [each.status_code for each in singles] == [200 if may_see else 404] * 4
    assert [b"private.csv" in each.getvalue() for each in lists] == [may_see] * 4


def test_versions_of_one_name_are_listed_only_to_their_own_parties(letter, client_for):
    other = outbox.send("private.csv", b"2", kind="fee", sender="GRD1", to="BETA", at=letter.at)
    assert list(client_for("BETA").get(other.get_absolute_url()).context["versions"]) == [other]


def test_the_verdicts_of_an_upload_are_its_senders(client_for):
    address = client_for("ALPHA").post("/files/send/", {"files": as_file("notes.txt", "x")}).url
    assert [client_for(party).get(address).status_code for party in ("ALPHA", "BETA")] == [200, 404]


def test_sending_a_copy_does_not_reveal_that_the_original_is_there(load, send):
    original = load(*fees("gas.fee,2020-01-01,10"))
    (verdict,) = send(*fees("gas.fee,2020-01-01,10"), by="ALPHA")
    assert verdict.outcome == Outcome.FORBIDDEN
    assert verdict.message != original


def test_a_value_set_for_one_party_is_not_shown_to_another(load, exported):
    load(*fees("gas.fee,2020-01-01,10", "gas.fee.ALPHA,2020-01-01,7"))
    assert "gas.fee.ALPHA" in exported("parameters", by="Clearing")
    assert "gas.fee.ALPHA" in exported("parameters", by="ALPHA")
    assert exported("parameters", by="BETA") == "name,valid_from,value\ngas.fee,2020-01-01,10\n"
    assert exported("parameters", by="Coordinator") == "name,valid_from,value\n"


@pytest.mark.parametrize("by", ["Clearing", None])
def test_a_file_of_one_markets_parameters_is_not_shown_to_another_markets_staff(load, api_for, by):
    path = f"/api/v1/messages/{load(*fees('gas.fee.ALPHA,2020-01-01,7'), by=by).id}/file/"
    assert [api_for(party).get(path).status_code for party in ("Clearing", "Coordinator")] == [200, 404]


@pytest.mark.parametrize(
    "file",
    [
        fees("gas.fee,2020-01-01,10"),
        ("parties.csv", "id,name,roles\nALPHA,Renamed,gas_supplier"),
        ("parties.csv", "id,name,roles\nALPHA,Renamed,gas_supplier power_brp"),
        ("parties.csv", "id,name,roles\nALPHA,Alpha Énergie,power_brp"),
        ("parties.csv", "id,name,roles\nCoordinator,The Coordinator,power_coordinator gas_clearing"),
        ("parties.csv", "id,name,roles\nCoordinator,The Coordinator,power_coordinator regulator"),
    ],
    ids=[
        "parameter",
        "name",
        "name and own role",
        "role taken away",
        "staff role for itself",
        "regulator's role for itself",
    ],
)
def test_staff_keep_only_their_own_market(send, exported, file):
    before = exported("parties"), exported("parameters")
    (verdict,) = send(*file, by="Coordinator")
    assert verdict.outcome == Outcome.FORBIDDEN
    assert (exported("parties"), exported("parameters")) == before


def test_staff_may_give_a_party_of_another_market_a_role_in_theirs(load):
    load("parties.csv", "id,name,roles\nALPHA,Alpha Énergie,gas_supplier power_brp", by="Coordinator")
    assert Party.objects.get(id="ALPHA").roles == ["gas_supplier", "power_brp"]
