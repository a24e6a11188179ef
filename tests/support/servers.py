"""Servers that a test starts for itself, as a production site would have them."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from urllib.parse import quote

import psycopg2
import pytest

from marketportal.postgres import ROLE, EmbeddedPostgres


def connect(postgres, name="postgres"):
    connection = psycopg2.connect(host=str(postgres.sockets), port=5432, user=ROLE, dbname=name)
    connection.autocommit = True
    return closing(connection)


class Redis:
    """It keeps nothing on disk, so a restart loses every task."""

    def __init__(self, folder):
        if not shutil.which("redis-server"):
            (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs `redis-server` on PATH.")
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.folder, self.url = folder, f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        arguments = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(arguments, cwd=self.folder, stdout=subprocess.PIPE, text=True)
        assert any("Ready to accept connections" in line for line in self.process.stdout)

    def kill(self):
        self.process.kill()
        self.process.communicate()


class OtherPostgres(EmbeddedPostgres):
    """A new server from the oldest binaries that Debian's packages have installed, or else from ours."""

    def __init__(self, home):
        super().__init__(home, durable=False)
        installed = Path("/usr/lib/postgresql").glob("[0-9][0-9]/bin/postgres")
        self.system = min((each.parent for each in installed if each.parts[-3] >= "15"), default=None)
        self.version = self.system.parent.name if self.system else self.version

    def _binaries(self):
        return self.system or super()._binaries()


@contextmanager
def database_server():
    """Gives the DATABASE_URL of an empty database. Its owner is no superuser, and it sorts as French does."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        folder.chmod(0o711)  # PostgreSQL 15 must be able to walk to its data
        postgres = OtherPostgres(folder)
        stack.enter_context(postgres.running())
        (postgres.data / "pg_hba.conf").write_text("local all all trust\n")  # its socket's folder is private
        french = "LOCALE_PROVIDER icu ICU_LOCALE 'fr'" if postgres.system else ""
        with connect(postgres) as connection, connection.cursor() as cursor:
            cursor.execute("SELECT pg_reload_conf()")
            cursor.execute("CREATE ROLE portal LOGIN")
            cursor.execute(f"CREATE DATABASE market OWNER portal TEMPLATE template0 {french}")
        yield f"postgres://portal@/market?host={quote(str(postgres.sockets))}&port=5432"
