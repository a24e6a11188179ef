"""A small invented market with a published run of each kind. `make release-backup` stores it as a backup.

A released backup is never made again: later releases must restore it, and calculate the same bytes.
"""

import zipfile
from datetime import date
from importlib.metadata import version
from pathlib import Path

from apps.core.models import OPERATOR
from apps.core.rules import calendar
from apps.flowbased import demo as flowbased
from apps.fskar.rules import invented
from apps.runs.services import registry, scripted
from marketportal import backups
from tests.nominations import market as electricity
from tests.reserve import support as reserve
from tests.settlement import month
from tests.support import gas
from tests.support.files import load_files

FOLDER = Path(__file__).parents[1] / "marketportal" / "releases"
DAY, AT = date(2025, 10, 26), gas.local("2025-10-28T12:00")


def _load(name, content, at=AT):
    scripted.load(name, content, by=OPERATOR, at=at)


def _gas():
    market = gas.Market()
    market.load(*gas.TABLES.items())
    market.month(gas.form("sold", "BETA", "GAMMA", 240), gas.form("bought", "GAMMA", "BETA", 240))
    market.clear(publish=True)


def _electricity():
    electricity.build()
    month.measure()
    month.run_month("2025-12", publish=True)
    scripted.publish(registry.named("guarantees"), {"year": 2025}, at=AT)


def _fskar():
    _load("parties.csv", "id,name,roles\nUP,Up (invented),tso\nDOWN,Down (invented),tso\n")
    areas = {"UP": ("UP", "UP"), "DOWN": ("DOWN", "DOWN")}
    for name, data in invented.tables(areas, DAY, DAY + calendar.DAY).items():
        _load(name, data)
    scripted.publish(registry.named("fskar"), {"day": DAY}, at=AT)


def _flowbased():
    market, at = flowbased.market, gas.local("2025-10-25T07:30")
    rows = [f"{id},{name} (invented),{role}" for id, (name, role) in flowbased.PARTIES.items()]
    _load("parties.csv", "\n".join(["id,name,roles", *rows]), at)
    flowbased._load(at, branches=market.branches(DAY), borders=market.borders(DAY), flows=market.flows(DAY))
    flowbased._publish(DAY, at)


def _reserve():
    reserve.november(load_files)
    assert reserve.run("reserve", month="2017-11", publish=True).state == "published"


def fill():
    for part in (_gas, _electricity, _fskar, _flowbased, _reserve):
        part()


def store():
    fill()
    FOLDER.mkdir(exist_ok=True)
    target = FOLDER / f"{version('marketportal')}.zip"
    manifest = backups.write(target, at=AT, progress=print, packing=zipfile.ZIP_LZMA)
    assert not manifest.secret_key
    target.chmod(0o644)
    print(f"{target}: {manifest.rows:,} rows in {target.stat().st_size // 1024} kB")
