import io

from pypdf import PdfReader

from apps.core.rules import pdf


def pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def invoice(name="Alpha", lines=3, **options):
    document = pdf.Document(f"Invoice for {name}", subtitle="December 2025", **options)
    document.facts([("Party", name)])
    document.heading("Amounts")
    document.paragraph(name)
    rows = [[name, f"{number}.00"] for number in range(lines)]
    document.table(["Line", "EUR"], rows, figures=[1], total=["Total", "1\N{NARROW NO-BREAK SPACE}234.00"])
    return document.render()


def test_the_same_content_gives_the_same_bytes():
    first = invoice(lines=80)
    invoice("Another in between: ő")
    assert invoice(lines=80) == first != invoice(lines=81)


def test_markup_stays_text():
    name = '<b>A&B</b> <img src="x"/>'
    assert pages(invoice(name, lines=1))[0].count(name) == 5


def test_european_letters_are_drawn_and_others_are_marked():
    assert (
        "Łódź Győr Příbram Brașov Ελλάς София € ?"
        in pages(invoice("Łódź Győr Příbram Brașov Ελλάς София € 電"))[0]
    )


def test_every_page_has_its_number_the_header_and_the_mark():
    texts = pages(invoice(lines=100, draft=True))
    assert len(texts) == 3
    for number, text in enumerate(texts, 1):
        assert f"{number} / 3" in text and "DRAFT" in text and "EUR" in text
    assert "DRAFT" not in pages(invoice())[0]


def test_a_cell_longer_than_a_page_loses_nothing():
    document = pdf.Document("Dispute")
    document.facts([("Reason", "alpha " * 1500)])
    document.table(["Reason", "EUR"], [["beta " * 2000, "1.00"]], figures=[1])
    text = " ".join(pages(document.render()))
    assert (text.count("alpha"), text.count("beta")) == (1500, 2000)
