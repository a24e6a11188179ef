"""Files past each limit, at the limits' real values, given to a command with little memory and CPU time."""

import resource
import struct
import subprocess
import zipfile

from apps.exchange.rules import limits
from marketportal.postgres import EmbeddedPostgres
from tests.support.commands import COMMAND, PATIENCE
from tests.support.files import workbook, zipped

MEMORY_BYTES = 1024 * limits.MB
CPU_SECONDS = 30  # so that a file which is read to its end fails the test
HEADER = b"id,name,roles\n"
ENTRY, END = b"PK\x01\x02", b"PK\x05\x06"  # of a zip archive's directory


def stating(data, size):
    """A zip archive whose last member claims that size."""
    at = data.rindex(ENTRY) + 24
    return data[:at] + struct.pack("<I", size) + data[at + 4 :]


def crowded(members):
    data = zipped({"a": ""})
    start, end = data.index(ENTRY), data.index(END)
    directory = data[start:end] * members
    return data[:start] + directory + struct.pack("<4s4H2LH", END, 0, 0, 1, 1, len(directory), start, 0)


def with_strings(tmp_path, strings):
    (tmp_path / "book").write_bytes(workbook(parties=[["id", "name", "roles"]]))
    with zipfile.ZipFile(tmp_path / "book") as book:
        return zipped({name: book.read(name) for name in book.namelist()} | {"xl/sharedStrings.xml": strings})


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def test_each_is_refused_with_its_cause_and_a_zip_writes_nothing(portal, tmp_path):
    sheet = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    files = {
        "expands.zip": (stating(zipped({"parties.csv": HEADER}), 3000 * limits.MB), "once unpacked"),
        "crowded.zip": (crowded(2_000_000), "number of files"),
        "crowded.xlsx": (crowded(2_000_000), "number of files"),
        "expands.xlsx": (stating(workbook(parties=[["id"]]), 3000 * limits.MB), "once unpacked"),
        "strings.xlsx": (with_strings(tmp_path, f'<sst xmlns="{sheet}">{"<si/>" * 10**7}</sst>'), "unpacked"),
        "long.csv": (HEADER + b"A,B,tso\n" * (limits.TABLE_ROWS + 1000), "number of rows"),
        "wide.csv": (HEADER + b"," * (20 * limits.MB), "characters"),
        "large.csv": (b"", "512 MB"),
    }
    named = {
        "listsuppliers_202010.csv": (b"#\n" * limits.MESSAGE_BYTES, "16 MB"),
        "deep.xml": (b"<ScheduleMessage>" + b"<a>" * 10**5, "deep"),
        "entities.xml": (
            f'<!DOCTYPE a [<!ENTITY e0 "x">{entities}]><ScheduleMessage>&e10;</ScheduleMessage>'.encode(),
            "entity",
        ),
    }
    for folder, group in (("tables", files), ("named", named)):
        (tmp_path / folder).mkdir()
        for name, (data, _) in group.items():
            (tmp_path / folder / name).write_bytes(data)
    with (tmp_path / "tables/large.csv").open("wb") as file:
        file.truncate(4 * limits.FILE_BYTES)
    outside = tmp_path / "outside" / "parties.csv"
    paths = ["../parties.csv", "..\\..\\parties.csv", str(outside)]
    members = {path: HEADER + f"P{number},Party,tso\n".encode() for number, path in enumerate(paths)}
    (tmp_path / "named/climbs.zip").write_bytes(zipped(members))
    (tmp_path / "work/here").mkdir(parents=True)
    before = set(tmp_path.rglob("*"))

    with EmbeddedPostgres(portal.home).running():  # started here, so that the caps are the command's alone
        said = "".join(
            subprocess.run(
                [COMMAND, "load", *arguments],
                cwd=tmp_path / "work/here",
                env=portal.env | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
                preexec_fn=capped,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                timeout=PATIENCE,
            ).stdout
            for arguments in ([tmp_path / "tables", "--as", "parties"], [tmp_path / "named"])
        )

    assert "Traceback" not in said
    for name, (_, cause) in (files | named).items():
        assert any(name in line and cause in line for line in said.splitlines()), f"{name}\n{said}"
    assert said.count("1 added") == len(paths)
    assert set(tmp_path.rglob("*")) == before
