"""What a sender wrote comes back as text."""

import pytest
from lxml import etree

from apps.nominations.rules import reading
from apps.nominations.rules.documents import Code, Codes, Dialect, Document, Reason, Sort
from apps.nominations.rules.writing import Writer
from tests.nominations.market import ALPHA, AREA, COORD, eve

MARKUP = "\"/><Reason>&amp;]]>'é"


@pytest.mark.parametrize("dialect", Dialect)
def test_a_senders_text_stays_text_in_its_acknowledgement(dialect):
    writer = Writer(dialect, "ACK-1", COORD, ALPHA, eve(10), Codes(COORD, AREA, "", ""))
    received = Document(dialect, Sort.SCHEDULE, identification=MARKUP)
    content = writer.acknowledgement(received, [Reason(Code.REJECTED, f"{MARKUP}\x00\ud800!")])
    assert reading.read(content).reasons == [("A02", f"{MARKUP}  !")]
    assert MARKUP in [each.get("v") or each.text for each in etree.fromstring(content)]
