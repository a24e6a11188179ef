"""Run by .ci/installed: the demo serves its pages, and the worked gas case, if there is one, clears."""

import os
import pwd
import re
import subprocess
import sys
import tempfile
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


def demo() -> None:
    with subprocess.Popen([COMMAND, "demo", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            said = ""
            for line in server.stdout or ():
                said += line
                if "Ctrl-C" in line:
                    break
            address, account = re.search(r"is at (\S+)/", said), re.search(r"(\S+) +(demo-\w+)", said)
            assert address and account, said
            browse(address[1], *account.groups())
        finally:
            server.terminate()
    assert server.returncode == 0


def clear(out: Path) -> None:
    subprocess.run([COMMAND, "load", CASE / "input"], check=True, stdout=subprocess.DEVNULL)
    subprocess.run([COMMAND, "run", "gas", "--month", "2020-10", "--stage", "1", "--out", out], check=True)
    expected = (CASE / "expected/stage-1/statement.csv").read_text().splitlines()
    assert sorted((out / "statement.csv").read_text().splitlines()) == sorted(expected)


with tempfile.TemporaryDirectory() as folder:
    os.environ["MARKETPORTAL_HOME"] = f"{folder}/home"
    demo()
    print(f"As {USER}: the demo works.")
    if CASE.is_dir():
        clear(Path(folder, "out"))
        print(f"As {USER}: the gas case clears.")
