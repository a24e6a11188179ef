"""Run by .ci/installed: the demo serves its pages, workers work over Redis, and the gas case clears."""

import os
import pwd
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

COMMAND = Path(sys.executable).with_name("marketportal")
CASE = Path("case").resolve()
USER = pwd.getpwuid(os.geteuid()).pw_name


def browse(address: str, user: str, password: str) -> None:
    browser = build_opener(HTTPCookieProcessor(), ProxyHandler({}))

    def get(path: str, form: dict[str, str] | None = None) -> str:
        with browser.open(address + path, urlencode(form).encode() if form else None) as response:
            return response.read().decode(errors="replace")

    token = re.findall(r'csrfmiddlewaretoken" value="(\w+)', get("/sign-in/"))[0]
    home = get("/sign-in/", {"username": user, "password": password, "csrfmiddlewaretoken": token})
    assert "/sign-out/" in home
    for path in {*re.findall(r'(?:src|href)="(/static/[^"]+)', home), "/transparency/", "/api/docs/"}:
        assert get(path)


@contextmanager
def started(*arguments: str | Path, ready: str, **variables: str) -> Iterator[str]:
    """Runs a server, and gives what it printed until it was ready. It must then stop when asked."""
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, env=os.environ | variables) as server:
        try:
            said = ""
            for line in server.stdout or ():
                said += line
                if ready in line.lower():
                    break
            assert ready in said.lower(), said
            yield said
        finally:
            server.terminate()
    assert server.returncode == 0


def demo() -> None:
    with started(COMMAND, "demo", "--port", "0", ready="ctrl-c") as said:
        address, account = re.search(r"is at (\S+)/", said), re.search(r"(\S+) +(demo-\w+)", said)
        assert address and account, said
        browse(address[1], *account.groups())


def tick_over_redis(socket: Path) -> None:
    """The scheduler sends a task, and a worker does it."""
    variables = {"REDIS_URL": f"redis+socket://{socket}", "MARKETPORTAL_TICK_SECONDS": "1"}
    with (
        started("redis-server", "--port", "0", "--unixsocket", socket, "--save", "", ready="ready to accept"),
        started(COMMAND, "serve", "--port", "0", ready="is at", **variables),
    ):
        give_up = time.monotonic() + 120
        while b"last_tick_timestamp_seconds 0\n" in subprocess.check_output([COMMAND, "metrics"]):
            assert time.monotonic() < give_up, "No worker has done the scheduler's task."


def clear(out: Path) -> None:
    subprocess.run([COMMAND, "load", CASE / "input"], check=True, stdout=subprocess.DEVNULL)
    subprocess.run([COMMAND, "run", "gas", "--month", "2020-10", "--stage", "1", "--out", out], check=True)
    expected = (CASE / "expected/stage-1/statement.csv").read_text().splitlines()
    assert sorted((out / "statement.csv").read_text().splitlines()) == sorted(expected)


with tempfile.TemporaryDirectory() as folder:
    os.environ["MARKETPORTAL_HOME"] = f"{folder}/home"
    demo()
    print(f"As {USER}: the demo works.")
    if shutil.which("redis-server"):
        tick_over_redis(Path(folder, "redis"))
        print(f"As {USER}: the workers work over Redis.")
    if CASE.is_dir():
        clear(Path(folder, "out"))
        print(f"As {USER}: the gas case clears.")
