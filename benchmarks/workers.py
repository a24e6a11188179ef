"""Celery workers over a Redis of their own."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def redis(folder: Path) -> Iterator[str]:
    """Gives its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(folder)]
    with _processes(command, 1):
        yield f"redis://127.0.0.1:{port}/0"


@contextmanager
def started(number: int, broker: str) -> Iterator[None]:
    command = [sys.executable, "-m", "celery", "--quiet", "--app", "marketportal.celery", "worker"]
    command += ["--pool", "solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    with _processes(command, number, REDIS_URL=broker):
        yield


@contextmanager
def _processes(command: list[str], number: int, **variables: str) -> Iterator[None]:
    quiet, environment = subprocess.DEVNULL, os.environ | variables
    running = [subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet) for _ in range(number)]
    try:
        yield
    finally:
        for process in running:
            process.terminate()
            process.wait()
