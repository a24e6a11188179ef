import pytest

from apps.core.models import OPERATOR
from apps.runs.models import Part
from apps.runs.services import parts, running
from tests.support.gas import local
from tests.support.samples import OCTOBER


@pytest.fixture
def run(fee_job):
    return running.create(fee_job, OCTOBER, by=OPERATOR, at=local("2020-11-09"))


@pytest.fixture
def doubling(monkeypatch):
    monkeypatch.setattr(parts, "_functions", {})

    def double(number):
        double.calls.append(number)
        if number == double.fails_at:
            raise KeyboardInterrupt
        return bytes([2 * number])

    double.calls, double.fails_at, double.__module__ = [], None, "apps.sample"
    return parts.piece(double)


def test_a_piece_that_another_worker_took_is_not_calculated_again(run, doubling):
    def another_worker(done):
        parts.calculate(Part.objects.get(position=2).id)

    assert parts.gather(run, doubling, [1, 2, 3], another_worker) == [b"\x02", b"\x04", b"\x06"]
    assert doubling.calls == [3, 1, 2]


def test_an_interrupted_run_keeps_the_pieces_that_it_finished(run, doubling):
    doubling.fails_at = 2
    with pytest.raises(KeyboardInterrupt):
        parts.gather(run, doubling, [1, 2, 3], print)
    doubling.fails_at = None
    assert parts.gather(run, doubling, [1, 2, 3], print) == [b"\x02", b"\x04", b"\x06"]
    assert doubling.calls == [1, 2, 2, 3]
    running.calculate(run.id)
    assert not Part.objects.exists()
