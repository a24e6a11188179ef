import io
from datetime import UTC, date, datetime

import pytest
from pypdf import PdfReader

from apps.contracts.models import Contract, Letter, Perimeter
from apps.contracts.services import agreements, annexes, contracts, documents, guarantees
from apps.core.models import AuditEntry, Email, Notice, Party
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import agenda
from apps.eic.services import directory, requests
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import archive
from tests.contracts.journey import (
    ALPHA,
    AT,
    NEW,
    SCAN,
    acting,
    apply,
    code,
    concluded_contract,
    deposit,
    hand_in,
    noon,
    offered_annex,
    signed_annex,
)

REQUIRED = 1_350_000  # for 20 GWh


def text_of(document):
    return " ".join(
        " ".join(
            page.extract_text() for page in PdfReader(io.BytesIO(archive.read(document.blob))).pages
        ).split()
    )


def due(party, at=AT):
    return {todo.title: todo.due for todo in agenda.todos(acting(party), at)}


def test_an_application_makes_no_party_until_its_offer(office):
    contract = apply()
    assert not Party.objects.filter(name="Newcomer S.A.").exists()
    assert due("COORD")["Offer a contract"] == date(2026, 3, 23)
    assert agreements.private_link(contract) in Email.objects.get(to="new@example.org").body
    contracts.offer(contract, by=office, at=AT)
    assert Party.objects.get(id="NEWCOMER").roles == ["power_brp"]
    assert due("NEWCOMER", noon("2026-03-13"))["Return the signed contract"] == date(2026, 3, 13)
    assert due("NEWCOMER", noon("2026-03-14"))["Return the signed contract"] == date(2026, 4, 15)


def test_an_ineligible_application_stores_nothing(office):
    with pytest.raises(PortalError, match=r"6\.2\.2\.1"):
        apply(licence="", annual_wh=99_999_999, points=4)
    with pytest.raises(PortalError, match=r"6\.4\.2"):
        apply(eic=ALPHA)
    assert not Contract.objects.exists()


def test_an_offer_never_joins_a_newcomer_to_an_existing_party(office):
    with pytest.raises(PortalError, match="another party's id"):
        contracts.offer(apply(), party_id="alpha", by=office, at=AT)
    assert contracts.offer(apply(company="Alpha"), by=office, at=AT).party_id == "ALPHA2"


def test_the_private_link_opens_one_account_after_the_offer(office, client):
    contract = apply()
    link, account = (
        f"/api/v1{agreements.private_link(contract)}",
        {"username": "new", "password": "a long enough phrase"},
    )
    assert client.post(link, account).status_code == 400
    contracts.offer(contract, by=office, at=AT)
    assert (
        client.post(
            link.replace(agreements.link_key(contract.id), agreements.link_key(0)), account
        ).status_code
        == 404
    )
    assert client.post(link, account | {"password": "short"}).json()["errors"][0]["field"] == "password"
    assert client.post(link, account).status_code == 201
    assert client.post(link, account | {"username": "other"}).status_code == 404
    assert [member.user.username for member in Party.objects.get(id="NEWCOMER").members.all()] == ["new"]


@pytest.mark.parametrize(
    ("contract_back", "annex_back", "activated", "wish", "start"),
    [
        (AT, datetime(2026, 3, 13, 22, 59, tzinfo=UTC), "2026-03-20", None, "2026-05-01"),
        (AT, datetime(2026, 3, 13, 23, 0, tzinfo=UTC), "2026-03-20", None, "2026-06-01"),
        (noon("2026-03-16"), AT, "2026-03-20", None, "2026-06-01"),
        (AT, AT, "2026-04-30", None, "2026-05-01"),
        (AT, AT, "2026-05-01", None, "2026-06-01"),
        (AT, AT, "2026-03-20", date(2026, 9, 1), "2026-09-01"),
    ],
)
def test_the_start_follows_from_the_last_signed_copy(
    office, contract_back, annex_back, activated, wish, start
):
    concluded_contract(contract_back)
    annex = signed_annex(annex_back, wished_start=wish)
    deposit(annex, REQUIRED)
    annexes.activate(annex, by=office, at=noon(activated))
    assert str(Perimeter.objects.get(eic=NEW).start) == start
    assert guarantees.available(NEW, date.fromisoformat(start)) == REQUIRED


def test_a_perimeter_does_not_start_without_its_guarantee(office):
    concluded_contract()
    annex = signed_annex()
    assert due("NEWCOMER")["Hand in a letter of guarantee"] == date(2026, 4, 30)
    for faulty, section in [
        ({"cents": REQUIRED - 1}, "6.5.4"),
        ({"country": "CH"}, "6.5.12"),
        ({"expires": date(2030, 1, 1)}, "6.5.11"),
        ({"first_demand": False}, "6.5.13"),
    ]:
        with pytest.raises(PortalError, match=section):
            hand_in(annex, **{"cents": REQUIRED} | faulty)
    letter = hand_in(annex, REQUIRED)
    with pytest.raises(PortalError, match=r"6\.5\.1\)"):
        annexes.activate(annex, by=office, at=AT)
    guarantees.accept(letter, by=office, at=AT)
    assert annexes.activate(annex, by=office, at=AT).start == date(2026, 5, 1)


def test_each_step_leaves_an_audit_entry_and_a_notice_for_the_other_side(office):
    concluded_contract()
    annex = signed_annex()
    deposit(annex, REQUIRED)
    annexes.activate(annex, by=office, at=AT)
    told = {
        party: list(Notice.objects.filter(party=party).order_by("id").values_list("subject", flat=True))
        for party in ("COORD", "NEWCOMER", "ALPHA")
    }
    assert told["NEWCOMER"] == [
        "Balance contract offered",
        "Balance contract concluded",
        "Annex offered",
        "Letter of guarantee accepted",
        "Perimeter activated",
    ]
    assert (len(told["COORD"]), told["ALPHA"]) == (5, [])
    steps = AuditEntry.objects.visible_to(office).values_list("action", flat=True)
    assert set(told["COORD"] + told["NEWCOMER"]) <= set(steps)


def test_steps_out_of_order_are_refused_with_their_section(office):
    contract = apply(eic=NEW, annual_wh=10**9)
    annex = contract.annexes.get()

    def refused(section, step, subject, **values):
        with pytest.raises(PortalError, match=section):
            step(subject, **values, by=office, at=AT)

    refused("6.3.4", agreements.sign, contract, file=SCAN)
    refused("6.3.9", annexes.offer, annex)
    contracts.offer(contract, by=office, at=AT)
    refused("6.3.5", contracts.offer, contract)
    refused("6.3.5", contracts.conclude, contract)
    annexes.offer(annex, by=office, at=AT)
    refused("not a PDF", agreements.sign, annex, file=Upload.of("copy.pdf", b"<html>"))
    agreements.sign(annex, file=SCAN, by=office, at=AT)
    deposit(annex, 500_000)
    refused("6.2.6", annexes.activate, annex)
    agreements.reject(contract, reason="No licence on record", by=office, at=AT)
    refused("6.3.3", annexes.activate, annex)
    assert Letter.objects.get().state == "returned"


def test_a_copy_that_is_sent_back_loses_its_day(office):
    concluded_contract()
    annex = agreements.send_back(signed_annex(), reason="Page 2 is missing", by=office, at=AT)
    with pytest.raises(Forbidden):
        agreements.sign(annex, file=SCAN, by=acting("ALPHA"), at=AT)
    agreements.sign(annex, file=SCAN, by=acting("NEWCOMER"), at=noon("2026-03-16"))
    assert agreements.start_of(annex, date(2026, 3, 16)) == date(2026, 6, 1)


def test_a_code_of_this_office_must_be_issued_to_the_party_and_then_stays_active(office):
    concluded_contract()
    request = requests.request_code(long_name="Newcomer", by=acting("NEWCOMER"), at=AT)
    with pytest.raises(PortalError, match=r"6\.4\.3"):
        offered_annex(eic=request.code)
    requests.confirm(requests.forward(request, by=office, at=AT), by=office, at=AT)
    with pytest.raises(PortalError, match="another party's code"):
        offered_annex("ALPHA", request.code)
    offered_annex(eic=request.code)
    with pytest.raises(PortalError, match="must end first"):
        requests.request_deactivation(directory.find(request.code), reason="Unused", by=office, at=AT)


def test_an_operator_gets_a_losses_perimeter_without_a_guarantee_but_no_second_differential(office):
    with pytest.raises(PortalError, match=r"6\.6\.5\.5"):
        offered_annex("GRID", kind="differential", network="GRID")
    with pytest.raises(PortalError, match=r"5\.2\.12"):
        offered_annex("GRID", kind="losses", network="TOWN")
    annex = signed_annex(party="GRID", kind="losses", network="GRID", annual_wh=0)
    assert annexes.activate(annex, by=office, at=AT).start == date(2026, 5, 1)


def test_a_party_has_one_contract_and_needs_it_for_a_perimeter(office, make_party):
    with pytest.raises(PortalError, match=r"6\.3\.1"):
        contracts.request(licence="L", by=acting("ALPHA"), at=AT)
    make_party("GAS", "gas_supplier")
    with pytest.raises(PortalError, match=r"6\.3\.6"):
        offered_annex("GAS")
    contracts.offer(contracts.request(points=5, by=acting("GAS"), at=AT), by=office, at=AT)
    assert Party.objects.get(id="GAS").roles == ["gas_supplier", "power_brp"]
    assert offered_annex("GAS", code("Gas")).due_on == date(2026, 3, 23)


def test_an_offer_follows_the_wording_of_its_day_and_keeps_text_as_text(office):
    first = contracts.offer(apply(company="<b>A & $vat</b>", language="fr"), by=office, at=AT)
    documents.reword(
        documents.in_force("contract", "fr"), text="Pacte\r\n# Avec\r\n$company, 5 $$", by=office, at=AT
    )
    second = contracts.offer(apply(language="fr"), by=office, at=AT)
    assert "Contrat d’équilibre" in text_of(first.offer) and "<b>A & $vat</b>" in text_of(first.offer)
    assert "Pacte Avec Newcomer S.A., 5 $" in text_of(second.offer)
    annex = text_of(offered_annex(annual_wh=20_000_500_000).offer)
    for fact in (NEW, "20000,5 MWh", "13 500,34 EUR", "le 13 mars 2026", "le 1er mai 2026"):
        assert fact in annex


def test_a_refusal_stands_at_its_field_and_keeps_what_was_typed(office, client):
    typed = {
        "company": "Small & Co",
        "address": "2 Lane",
        "contact": "Desk",
        "email": "a@example.org",
        "points": 4,
    }
    page = client.post("/contracts/apply/", typed)
    assert "6.2.2.1" in page.context["form"].errors["licence"][0]
    assert 'value="Small &amp; Co"' in page.text
    answer = client.post("/api/v1/contracts/apply/", typed | {"points": 5}, content_type="application/json")
    assert (answer.status_code, answer.json()["state"]) == (201, "requested")


@pytest.mark.parametrize(("index", "starts"), [("1383.975", True), ("1383.98", False)])
def test_a_letter_survives_a_new_index_within_the_margin(office, load, index, starts):
    concluded_contract()
    annex = signed_annex()
    letter = deposit(annex, REQUIRED)
    load("parameters.csv", f"name,valid_from,value\npower.statec_index,2027-01-01,{index}")
    assert annexes.suffices(letter, annexes.cover(annex, date(2027, 1, 4))) is starts
