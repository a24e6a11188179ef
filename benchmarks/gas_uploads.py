"""Times the verdict on a small file, alone and during a run, for `gas_month --uploads`."""

import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

FILES = 9


def _corrections(readings: Path) -> Iterator[str]:
    """Files that each correct the calorific value of one stored reading."""
    with readings.open() as lines:
        header = next(lines).strip()
        column = header.split(",").index("pcs")
        for line in lines:
            cells = line.strip().split(",")
            cells[column] = f"{float(cells[column]) + 0.001:.3f}"
            yield f"{header}\n{','.join(cells)}"


def seconds(readings: Path, run: Callable[[], object], at: datetime) -> tuple[float, float]:
    """The median of nine files each: alone, and while another process calculates run after run."""
    from django.db import connections

    from apps.core.models import OPERATOR
    from apps.runs.models import Run
    from apps.runs.services import scripted

    files, context = _corrections(readings), multiprocessing.get_context("fork")
    enough = context.Event()

    def upload() -> float:
        time.sleep(0.3)  # so that the files meet different phases of a run
        text, start = next(files), time.perf_counter()
        scripted.load(readings.name, text, by=OPERATOR, at=at)
        return time.perf_counter() - start

    def keep_running() -> None:
        while not enough.is_set():
            run()

    alone = statistics.median(upload() for _ in range(FILES))
    connections.close_all()
    runner = context.Process(target=keep_running)
    runner.start()
    try:
        while runner.is_alive() and not Run.objects.unfinished().exists():
            time.sleep(0.02)
        during = statistics.median(upload() for _ in range(FILES))
    finally:
        enough.set()
        runner.join()
    if runner.exitcode:
        raise SystemExit("The run failed.")
    return alone, during
