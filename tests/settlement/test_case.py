"""The worked month."""

from apps.nominations.models import Answer
from tests.settlement.month import flags, output, run_month


def test_december_2025_reproduces_exactly(shared, load):
    case = shared / "cases/power-2025-12"
    load(case / "input.zip")
    assert Answer.objects.filter(verdict="accepted").count() == Answer.objects.count() == 190
    run = run_month("2025-12")
    for name in ("statement.csv", "adjustments.csv"):
        expected = (case / "expected" / name).read_text()
        assert sorted(output(run, name).splitlines()) == sorted(expected.splitlines())
    assert flags(run, "20XDEMO-LOSSES-N") >= {"missing_nomination", "abuse_omitted_nomination"}
    assert flags(run, "20XDEMO-TRADER-D") == {"nomination_mismatch", "abuse_repeated_imbalance"}
