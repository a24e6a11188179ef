"""Runs the web server, the workers and the scheduler together, and stops them together."""

import ctypes
import errno
import http.client
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from apps.core.rules.errors import PortalError
from marketportal.postgres import EmbeddedPostgres

logger = logging.getLogger(__name__)

HOST = "127.0.0.1"
START_SECONDS = 120
STOP_SECONDS = 8
PORT_SECONDS = 4  # the web server of a killed `serve` takes up to 3 to let go
MOST_RESTARTS = 5  # of one process, in a minute
SCHEDULE = "beat-schedule"
_SAID_ONCE = "ignore:You're running the worker with superuser"  # by `serve`, not in eight lines a worker
_PR_SET_PDEATHSIG = 1


def listen(port: int) -> socket.socket:
    """Takes the port first, so that a clash is reported before anything has started."""
    give_up = time.monotonic() + PORT_SECONDS
    while True:
        try:
            return socket.create_server((HOST, port))
        except (OSError, OverflowError) as error:
            number = getattr(error, "errno", None)
            if number != errno.EADDRINUSE or time.monotonic() > give_up:
                reason = os.strerror(number) if number else "no such port"
                raise PortalError(
                    f"Port {port} can't be used ({reason}). Choose another with --port."
                ) from None
        time.sleep(0.1)


def serve(
    listener: socket.socket, folder: Path, on_ready: Callable[[str], None], database: EmbeddedPostgres | None
) -> None:
    """Returns on SIGTERM or Ctrl-C. A process that ends is started again, unless it keeps ending."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    port = listener.getsockname()[1]
    commands = _commands(listener.fileno(), folder)
    processes: dict[str, subprocess.Popen] = {}
    endings: dict[str, list[float]] = {name: [] for name in commands}

    def start(name: str) -> None:
        if name == "scheduler":
            for stale in folder.glob(f"{SCHEDULE}*"):
                stale.unlink()  # holds only the time of the last tick, and a kill can corrupt it
        processes[name] = subprocess.Popen(
            [sys.executable, "-P", "-W", _SAID_ONCE, "-m", *commands[name]],
            stdin=subprocess.DEVNULL,
            pass_fds=[listener.fileno()] if name == "web server" else [],
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )

    try:
        for name in commands:
            start(name)
        ready, give_up = False, time.monotonic() + START_SECONDS
        while not stop.wait(0.2):
            for name, process in processes.items():
                if process.poll() is not None:
                    now, said = time.monotonic(), f"The {name} stopped with status {process.returncode}."
                    endings[name] = [now, *(each for each in endings[name] if each > now - 60)]
                    if not ready or len(endings[name]) > MOST_RESTARTS:
                        raise PortalError(said)
                    logger.error("%s It is started again.", said)
                    _stop([process])
                    start(name)
            if database and database.revive():
                logger.error("The database stopped, and was started again.")
            if not ready and (ready := _answers(port)):
                on_ready(f"http://{HOST}:{port}/")
            if not ready and time.monotonic() > give_up:
                raise PortalError(f"The web server did not answer within {START_SECONDS} seconds.")
    finally:
        _stop(list(processes.values()))


def _commands(descriptor: int, folder: Path) -> dict[str, list[str]]:
    web = (
        f"gunicorn marketportal.wsgi --bind fd://{descriptor} --workers 2 --threads 4 --preload"
        " --timeout 300 --graceful-timeout 3 --log-level warning --no-control-socket"
    )
    celery = "celery --quiet --skip-checks --app marketportal.celery"
    worker = f"{celery} worker --concurrency 2 --without-gossip --without-mingle --without-heartbeat"
    return {
        "web server": web.split(),
        "worker": [*worker.split(), "--queues", "celery"],
        "worker for runs": [*worker.split(), "--queues", "runs"],
        "scheduler": [*celery.split(), "beat", "--max-interval", "1", "--schedule", str(folder / SCHEDULE)],
    }


def _end_with_parent() -> None:
    """On Linux, even a SIGKILL of the supervisor leaves nothing holding the port."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _answers(port: int) -> bool:
    connection = http.client.HTTPConnection(HOST, port, timeout=1)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status < 500
    except (OSError, http.client.HTTPException):
        return False
    finally:
        connection.close()


def _stop(processes: list[subprocess.Popen]) -> None:
    for process in processes:
        process.terminate()
    give_up = time.monotonic() + STOP_SECONDS
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(give_up - time.monotonic(), 0))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
