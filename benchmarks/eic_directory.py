"""Loading a list of codes as long as ENTSO-E's: `python -m benchmarks.eic_directory [LIST.csv ...]`.

The yardstick is the least that any loader does: read the rows, and check each code with python-stdnum.
"""

import csv
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

from stdnum.eu import eic

from apps.eic.rules import codes
from apps.exchange.rules.uploads import Upload
from benchmarks import harness

CODES = 16_000


def invented() -> Upload:
    rows = (
        f"{next(codes.proposals('11', 'X', str(n)))};NAME_{n};Société inventée {n};Active;Consumer;X"
        for n in range(CODES)
    )
    header = "EicCode;EicDisplayName;EicLongName;EicStatus;EicTypeFunctionList;type"
    return Upload.of("X_eicCodes.csv", "\n".join([header, *rows]).encode())


def measure(uploads: list[Upload]) -> None:
    from apps.core.models import OPERATOR
    from apps.eic.models import Code
    from apps.exchange.services import intake

    started = time.perf_counter()
    valid = sum(
        eic.is_valid(row["EicCode"])
        for upload in uploads
        for row in csv.DictReader(upload.read().decode("utf-8-sig").splitlines(), delimiter=";")
    )
    checked = time.perf_counter()
    for verdict in intake.receive(uploads, by=OPERATOR, at=datetime.now(UTC)):
        print(f"{verdict.name}: {verdict.outcome} {verdict.message.summary}")
    loaded = time.perf_counter()
    Code.objects.current().search("societe 15999").count()
    searched = time.perf_counter()
    bare, load = checked - started, loaded - checked
    print(f"Valid: {Code.objects.filter(valid=True).count():,} here, and {valid:,} by python-stdnum")
    print(f"Load: {load:.2f} s, {load / bare:.1f} times the bare check ({bare:.2f} s)")
    print(f"Search: {1000 * (searched - loaded):.0f} ms")


def main() -> None:
    uploads = [Upload.from_path(Path(name)) for name in sys.argv[1:]] or [invented()]
    with harness.portal():
        measure(uploads)


if __name__ == "__main__":
    main()
