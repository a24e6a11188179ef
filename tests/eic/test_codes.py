import csv
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st
from stdnum.eu import eic

from apps.eic.rules import codes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10X-TEST-----7", "has 14 characters"),
        ("10YLU-CEGEDEL-NQQ", "has 17 characters"),
        ("10YLU_CEGEDEL-NQ", "'_' at position 6"),
        ("1AYLU-CEGEDEL-NQ", "two digits"),
        ("10QLU-CEGEDEL-NQ", "third character"),
        ("10YLU-CEGEDEL-NA", "give Q, not A"),
    ],
)
def test_the_message_says_what_is_wrong(text, cause):
    with pytest.raises(ValueError, match=cause):
        codes.parse(text)


def test_a_code_is_read_as_people_paste_it():
    assert codes.parse(" 10ylu\u2013cegedel\u2011nq ") == "10YLU-CEGEDEL-NQ"


def test_a_stem_whose_check_character_is_a_hyphen_is_neither_valid_nor_proposed():
    name = next(n for n in map("{:012}".format, range(99)) if eic.calc_check_digit(f"20X{n}") == "-")
    assert "6.4.5.3" in codes.fault(f"20X{name}-")
    assert next(codes.proposals("20", "X", name))[:15] != f"20X{name}"


@given(st.text(max_size=30))
def test_every_proposal_is_valid(name):
    assert all(
        eic.is_valid(code) and not codes.fault(code) for code in islice(codes.proposals("20", "X", name), 12)
    )


def test_every_published_code_gets_the_verdict_of_stdnum(shared):
    published = [
        row["EicCode"]
        for path in (shared / "data/eic").glob("*.csv")
        for row in csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=";")
    ]
    failing = {code for code in published if codes.fault(code)}
    assert (len(published), len(failing)) == (16_251, 6)
    assert failing == {code for code in published if not eic.is_valid(code)}
