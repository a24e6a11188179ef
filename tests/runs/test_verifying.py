"""How an output that is calculated again may differ from the archived one."""

import pytest
from reportlab import rl_config

from apps.core.rules import pdf
from apps.runs.services import verifying


def invoice(amount="-1,250.00", label="Total", pages=1):
    document = pdf.Document("Invoice", draft=True)
    document.facts([("Period", "2025-12-01")])
    for _ in range(1, pages):
        document.page_break()
    document.table(["", "EUR"], [[label, amount]], figures=[1])
    return {"invoice.pdf": document.render()}


def test_a_pdf_may_be_encoded_worded_and_paged_otherwise(monkeypatch):
    archived = invoice()
    monkeypatch.setattr(rl_config, "pageCompression", 0)
    for again in (invoice(), invoice(label="Sum"), invoice(pages=2)):
        assert again != archived
        assert list(verifying.differences(archived, again)) == []


@pytest.mark.parametrize("amount", ["-1,250.01", "1,250.00", "-1,250.000", "–"])
def test_a_changed_figure_in_a_pdf_is_named(amount):
    assert list(verifying.differences(invoice(), invoice(amount))) == [
        f"invoice.pdf showed -1,250.00 where it now shows {amount}."
    ]


def test_any_other_output_must_keep_its_bytes():
    stored = {"a.csv": b"eur\n1.0\n", "b.csv": b"x\n", "gone.csv": b"", "same.csv": b"1"}
    again = {"a.csv": b"eur\n1.00\n", "b.csv": b"x\ny\n", "new.csv": b"", "same.csv": b"1"}
    assert list(verifying.differences(stored, again)) == [
        "gone.csv is no longer made.",
        "new.csv was not made before.",
        "a.csv differs from line 2.",
        "b.csv differs in length.",
    ]
