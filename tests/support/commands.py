"""The real `marketportal` command, in processes of its own, with a data folder of its own.

portal.run("load", folder)
refusal = portal.run("export", "nothing", "--out", "x.csv", status=1)
with portal.serve() as server:
    status, body = server.request("/api/v1/messages/", token=portal.token("GRD1"))
"""

import io
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from django.core.management import call_command
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.support.parties import as_file

COMMAND = Path(sys.executable).with_name("marketportal")
PATIENCE = 300  # seconds: only so that a hang ends


def eventually(find, what):
    """The first true value that `find` gives."""
    give_up = time.monotonic() + PATIENCE
    while not (found := find()):
        assert time.monotonic() < give_up, f"Gave up waiting for {what}."
        time.sleep(0.1)
    return found


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            found += [process] * (process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return found


def kill(processes):
    """With SIGKILL, and all stopped first, so that none reacts to the end of another."""
    assert processes
    for end in (psutil.Process.suspend, psutil.Process.kill):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                end(process)
    eventually(lambda: not alive(processes), "killed processes to end")


@dataclass
class Server:
    process: subprocess.Popen
    log: Path
    url: str = ""  # without a final slash

    @property
    def output(self):
        return self.log.read_text()

    def request(self, path, *, token=None, file=None, data=None, chunked=False):
        """GETs, or POSTs `data` as JSON or `file`, a name and its content. Gives the status and the body."""
        headers, body = {"Authorization": f"Token {token}"} if token else {}, None
        if file:
            headers["Content-Type"] = MULTIPART_CONTENT
            body = encode_multipart(BOUNDARY, {"file": as_file(*file)})
        elif data is not None:
            headers["Content-Type"], body = "application/json", json.dumps(data)
        connection = HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE)
        try:
            connection.request("POST" if body else "GET", path, iter([body]) if chunked else body, headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def started(self, words=""):
        """The processes under `serve` whose command line has those words."""
        found = []
        for process in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                found += [process] * (words in " ".join(process.cmdline()))
        return found

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)


class Portal:
    """An installation. Commands run in `folder`, and keep their data in `home`."""

    def __init__(self, folder):
        self.folder, self.home = folder, folder / "home"
        ours = ("MARKETPORTAL_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONDONTWRITEBYTECODE")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env["MARKETPORTAL_HOME"] = str(self.home)

    def run(self, *arguments, status=0, env=None):
        """Asserts the exit status and that there is no traceback. Gives the CompletedProcess."""
        done = subprocess.run(
            [COMMAND, *map(str, arguments)],
            cwd=self.folder,
            env=self.env | (env or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def write(self, files):
        """Puts names and their texts in a new folder, and gives that."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        for name, text in files:
            (folder / name).write_text(text, encoding="utf-8")
        return folder

    def token(self, party):
        return self.run("token", "--party", party).stdout.splitlines()[-1]

    def user(self, name, party):
        """Adds a user, and gives the password."""
        return self.run("user", name, "--party", party).stdout.splitlines()[-1]

    @contextmanager
    def serve(self, command="serve", env=None, port=0):
        """Runs `serve` or `demo` on a free port, and gives the Server once it answers."""
        with tempfile.NamedTemporaryFile(dir=self.folder, suffix=".log", delete=False) as log:
            process = subprocess.Popen(
                [COMMAND, command, "--port", str(port)],
                cwd=self.folder,
                env=self.env | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        server = Server(process, Path(log.name))

        def announced():
            assert process.poll() is None, server.output
            return re.search(r"The portal is at (http://\S+)/", server.output)

        try:
            server.url = eventually(announced, "the portal's address")[1]
            yield server
        finally:
            server.stop()


@pytest.fixture(scope="session")
def first_use(tmp_path_factory):
    """A new data folder, and the outputs of the two commands that were started together to prepare it."""
    folder = tmp_path_factory.mktemp("first") / ("a name too long for a socket, é " * 4).strip()
    folder.mkdir()
    portal = Portal(folder)
    with ThreadPoolExecutor() as pool:
        return portal.home, list(pool.map(portal.run, ["verify", "verify"]))


@pytest.fixture(scope="session")
def make_portal(tmp_path_factory, first_use):
    """Makes an installation with an empty database: a copy, since preparing one takes seconds."""

    def make():
        portal = Portal(tmp_path_factory.mktemp("portal"))
        subprocess.run(["cp", "-pR", first_use[0], portal.home], check=True)  # shutil drops the owner
        with (portal.home / "postgres/postgresql.conf").open("a") as conf:
            conf.write("fsync = off\n")  # tests kill processes, never the machine
        return portal

    return make


@pytest.fixture
def portal(make_portal):
    return make_portal()


@pytest.fixture
def command(db):
    """command("export", "parties", "--out", path): in this process and its database. Gives the output."""

    def run(*arguments):
        output = io.StringIO()
        call_command(*map(str, arguments), stdout=output)
        return output.getvalue()

    return run
