"""What the benchmarks share: a portal of their own, and the time and memory of a step."""

import multiprocessing
import os
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import django

from marketportal import home
from marketportal.postgres import EmbeddedPostgres

T = TypeVar("T")


@contextmanager
def portal() -> Iterator[Path]:
    """An empty, migrated portal in a temporary folder. Import the apps only inside it."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"MARKETPORTAL_HOME": folder, "DJANGO_SETTINGS_MODULE": "marketportal.settings"}
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        django.setup()
        from django.core.management import call_command
        from django.db import connections

        with EmbeddedPostgres(home.location()).running():
            call_command("migrate", verbosity=0)
            try:
                yield Path(folder)
            finally:
                connections.close_all()


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the peak of the whole process
    result: Any


def apart(function: Callable[..., T], *arguments: Any) -> T:
    """Calls a function in a forked process."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=lambda: writer.send(function(*arguments)))
    child.start()
    writer.close()
    try:
        return reader.recv()
    except EOFError:
        raise SystemExit("A step failed.") from None
    finally:
        child.join()


def measure(step: Callable[[], Any]) -> Cost:
    """Runs a step in a process of its own, so that its peak memory is not an earlier step's."""
    from django.db import connections

    def timed() -> Cost:
        start = time.perf_counter()
        result = step()
        return Cost(
            time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, result
        )

    connections.close_all()
    return apart(timed)


def verdict(what: str, value: float, most: float, unit: str = "times") -> bool:
    print(
        f"  {what}: {value:,.2f} {unit} (at most {most:,g}): {'met' if value <= most else 'MISSED'}",
        flush=True,
    )
    return value <= most
