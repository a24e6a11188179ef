"""Invoices, credit notes, payments, penalties and the guarantee."""

import csv
import io
from datetime import date, timedelta

import pytest
from django.core.management import call_command
from django.db import DatabaseError, transaction
from pypdf import PdfReader

from apps.contracts.models import Call
from apps.contracts.services import settled
from apps.core.models import OPERATOR
from apps.core.rules import slots
from apps.core.rules.errors import PortalError
from apps.exchange.services import archive
from apps.runs.services import running
from apps.settlement.models import Invoice
from apps.settlement.services import invoicing, sanctions
from apps.transparency import declare
from apps.transparency.services import publishing
from tests.nominations.market import ALPHA, BETA
from tests.settlement.month import DECEMBER, LATER, measure, run_month, statement, table

AS_STAFF = {"by": OPERATOR, "at": LATER}


@pytest.fixture(autouse=True)
def december(power):
    measure()


def text_of(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


def of_alpha(today=date(2026, 1, 20)):
    return list(Invoice.objects.in_state(today).filter(perimeter=ALPHA).order_by("id"))


def test_a_draft_becomes_an_invoice_only_by_publication(tmp_path, load):
    load(
        "parameters.csv",
        "name,valid_from,value\npower.vat_percent,2025-12-31,17\npower.vat_percent.BETA,2020-01-01,0",
    )
    file = tmp_path / f"invoice_{ALPHA}_2025-12.pdf"
    call_command("run", "power", "--month", "2025-12", "--out", str(tmp_path))
    assert "DRAFT" in text_of(file.read_bytes())
    assert not Invoice.objects.exists()
    call_command("run", "power", "--month", "2025-12", "--out", str(tmp_path), "--publish")
    (invoice,), text = of_alpha(), text_of(file.read_bytes())
    assert "draft" not in text.lower()
    for part in (
        invoice.number,
        "Alpha <Énergie>",
        ALPHA,
        "297 600.000 29 760.00",
        "VAT at 17% 5 059.20",
        "34 819.20",
    ):
        assert part in text
    assert file.read_bytes() == archive.read(invoice.document.blob)
    assert Invoice.objects.get(perimeter=BETA).balance.vat_rate == 0
    with pytest.raises(DatabaseError), transaction.atomic():
        Invoice.objects.update(gross_cents=0)


def test_a_correction_is_the_coordinators_and_goes_by_credit_note(load, refused):
    run_month("2025-12", publish=True)
    (first,) = of_alpha()
    payment = {"amount_eur": first.gross_cents, "day": date(2026, 1, 20), "reference": "R1", **AS_STAFF}
    assert invoicing.record_payment(first, **payment).state == "ok"
    with pytest.raises(PortalError, match="already recorded"):
        invoicing.record_payment(first, **payment)
    correction = table("power_aggregates", f"D,{ALPHA},SCC,consumption,{{}},0", slots.of_month(DECEMBER)[:1])
    assert "8.2.6" in refused(*correction, by="DSO")[0].message
    load(*correction, by="COORD")
    run_month("2025-12", publish=True)
    assert [(each.net_cents, each.state, each.open_cents) for each in of_alpha()] == [
        (2_976_000, "cancelled", 0),
        (-2_976_000, "credit_note", 0),
        (2_975_000, "payable", -1080),
    ]
    assert f"Cancels the invoice {first}" in text_of(archive.read(of_alpha()[1].document.blob))
    # Five invoices, then two documents each for ALPHA and the differential perimeter; the others stay.
    assert sorted(Invoice.objects.values_list("number", flat=True)) == [f"2026-{n:05}" for n in range(1, 10)]
    with pytest.raises(PortalError, match="later document"):
        invoicing.record_payment(first, **payment)


def test_publishing_a_month_twice_doubles_no_invoice():
    run = run_month("2025-12", publish=True)
    running.publish(run.id, **AS_STAFF)
    run_month("2025-12", publish=True)  # a new run, with the same figures
    assert sorted(Invoice.objects.values_list("number", flat=True)) == [f"2026-{n:05}" for n in range(1, 6)]


def test_public_prices_are_final_while_they_are_those_that_were_invoiced(load, client):
    def latest():
        publishing.publish(declare.DECLARED["power-prices"], LATER)
        answer = client.get("/api/v1/public/power-prices/?format=csv&period=2025-12")
        row = next(csv.DictReader(answer.getvalue().decode().splitlines()))
        return float(row["eur_per_mwh"]), int(row["data_version"]), row["data_status"]

    assert latest() == (100, 1, "provisional")
    run_month("2025-12", publish=True)
    assert latest() == (100, 2, "final")
    load("power_prices.csv", "start,eur_per_mwh\n2025-12-01T00:00+01:00,7")
    assert latest() == (7, 3, "provisional")
    run_month("2025-12", publish=True)
    assert latest() == (7, 4, "final")


def test_from_a_finding_to_the_call_on_the_guarantee(load, actor):
    load(
        "power_guarantees.csv",
        f"perimeter,bank,country,amount_eur,start,end\n{ALPHA},Bank,LU,10000,2024-01-01,",
    )
    run_month("2025-12", publish=True)
    assert {each.subject for each in sanctions.findings(actor("ALPHA"))} == {ALPHA}
    stale = run_month("2025-12")
    notice = sanctions.give_notice(
        perimeter=ALPHA, first_day=DECEMBER, last_day=date(2025, 12, 2), grounds="No <b>plan", **AS_STAFF
    )
    assert "No <b>plan" in text_of(archive.read(notice.document.blob))
    sanctions.penalise(notice, reason="Repeated", **AS_STAFF)
    with pytest.raises(PortalError, match="Start a new run"):
        running.publish(stale.id, **AS_STAFF)
    run = run_month("2025-12", publish=True)
    assert statement(run)[ALPHA].endswith(",30720.00")
    invoice = of_alpha()[-1]
    assert "penalty of 960.00 EUR" in text_of(archive.read(invoice.document.blob))
    due, overdue = LATER + timedelta(days=30), LATER + timedelta(days=31)
    with pytest.raises(PortalError, match="after the due date"):
        invoicing.call_guarantee(invoice, amount_eur=100, by=OPERATOR, at=due)
    with pytest.raises(PortalError, match="left of the letter"):
        invoicing.call_guarantee(invoice, amount_eur=1_000_001, by=OPERATOR, at=overdue)
    assert invoicing.call_guarantee(invoice, amount_eur=1_000_000, by=OPERATOR, at=overdue).state == "late"
    assert Call.objects.get().reference == invoice.number
    assert settled.exposures(overdue)[ALPHA].unpaid_cents == invoice.gross_cents - 1_000_000
    sanctions.lift(notice, reason="Appeal", **AS_STAFF)
    assert sanctions.decided_since(run)
    assert running.verify(run) == []


def test_a_party_that_reads_french_gets_its_invoice_in_french(make_user, client_for):
    user = make_user("ALPHA")
    user.language = "fr"
    user.save()
    run_month("2025-12", publish=True)
    (invoice,) = of_alpha()
    text = text_of(archive.read(invoice.document.blob))
    assert "Facture 2026-" in text
    assert "TVA à 8 % 2 380,80" in text
    page = client_for("ALPHA").get(invoice.balance.get_absolute_url(), {"lang": "fr"}).text
    assert "Abus\N{NO-BREAK SPACE}: nomination omise" in page
    assert "a eu besoin d’énergie d’ajustement" in page
