"""Runs the web server, a worker and the scheduler together, and stops them together."""

import ctypes
import http.client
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

HOST = "127.0.0.1"
START_SECONDS = 120
STOP_SECONDS = 8
_PR_SET_PDEATHSIG = 1


def listen(port: int) -> socket.socket:
    """Takes the port first, so that a clash is reported before anything has started."""
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "no such port"
        raise PortalError(f"Port {port} can't be used ({reason}). Choose another with --port.") from None


def serve(listener: socket.socket, folder: Path, on_ready: Callable[[str], None]) -> None:
    """Returns on SIGTERM or Ctrl-C, and raises when a process ends by itself."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    port = listener.getsockname()[1]
    processes: dict[str, subprocess.Popen] = {}
    try:
        for name, arguments in _commands(listener.fileno(), folder).items():
            processes[name] = subprocess.Popen(
                [sys.executable, "-P", "-m", *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=[listener.fileno()] if name == "web server" else [],
                start_new_session=True,
                preexec_fn=_end_with_parent,
            )
        ready, give_up = False, time.monotonic() + START_SECONDS
        while not stop.wait(0.2):
            for name, process in processes.items():
                if process.poll() is not None:
                    raise PortalError(f"The {name} stopped with status {process.returncode}.")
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
    celery = "celery --quiet --app marketportal.celery"
    worker = f"{celery} worker --concurrency 2 --without-gossip --without-mingle --without-heartbeat"
    schedule = folder / "beat-schedule"
    for stale in folder.glob(f"{schedule.name}*"):
        stale.unlink()  # holds only the time of the last tick, and a kill can corrupt it
    return {
        "web server": web.split(),
        "worker": worker.split(),
        "scheduler": [*celery.split(), "beat", "--max-interval", "1", "--schedule", str(schedule)],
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
