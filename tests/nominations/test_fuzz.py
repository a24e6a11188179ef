"""A damaged document never crashes the portal: it is refused with its cause, or gets a well-formed answer."""

from collections import Counter
from dataclasses import replace

import pytest

from apps.exchange.rules.problems import Refused, TooLarge
from apps.exchange.services import intake
from apps.nominations.models import Answer
from apps.nominations.rules import checks, reading
from apps.nominations.rules.documents import Code
from apps.nominations.services.days import Book
from tests.nominations.damage import damaged
from tests.nominations.market import ALPHA, BETA, DAY, cim, codes, ess, eve, status_request, tree

SAMPLES = {"ess": ess(ALPHA, (ALPHA, BETA, 1.5)), "cim": cim(ALPHA, (None, ALPHA, 2))}


@pytest.mark.parametrize("dialect", SAMPLES)
def test_the_reader_and_the_checks(power, dialect):
    setting, outcomes = Book().setting(DAY), Counter()
    for data in damaged(SAMPLES[dialect].encode(), 600, seed=1):
        reading.created(data)
        try:
            document = reading.read(data)
        except Refused as fault:
            assert all(problem.message for problem in fault.problems)
            outcomes["refused"] += 1
            continue
        reading.day(document.interval)
        curves, reasons = checks.check(replace(document, sender=ALPHA), setting)
        assert all(len(each.watts) == 96 and each.watts.min() >= 0 for each in curves)
        assert all(each.code in set(Code) and each.text for each in reasons)
        outcomes["rejected" if reasons else "sound"] += 1
    assert min(outcomes[each] for each in ("refused", "rejected", "sound")) > 10


def test_the_whole_door(power, send):
    for sample in (*SAMPLES.values(), status_request(ALPHA)):
        for data in damaged(sample.encode(), 25, seed=2):
            (verdict,) = send("a.xml", data, kind="ess", by="ALPHA", at=eve(10))
            assert intake.OUR_FAULT not in str(verdict.message.problems), data[:1500]
    assert {codes(tree(each.reply))[0] for each in Answer.objects.filter(sort="schedule")} == {"A01", "A02"}


def test_the_number_of_series_is_limited():
    with pytest.raises(TooLarge, match="time series"):
        reading.read(
            b"<ScheduleMessage>"
            + b"<ScheduleTimeSeries/>" * (reading.MOST_SERIES + 1)
            + b"</ScheduleMessage>"
        )
