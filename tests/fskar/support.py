"""A day of three areas in two blocks, small enough to settle by hand."""

import csv
import io
from datetime import UTC, date, datetime

from apps.core.models import OPERATOR
from apps.core.rules import quarters
from apps.exchange.services import archive
from apps.runs.services import registry, running

DAY = date(2025, 6, 10)
AT = datetime(2025, 7, 3, 9, tzinfo=UTC)
STARTS = [quarters.iso(each) for each in quarters.of_day(DAY)]
EDGED = ["2025-06-09T23:45:00+02:00", *STARTS, "2025-06-11T00:00:00+02:00"]
PARTIES = "id,name,roles\nALPHA,Alpha,tso\nBETA,Beta,tso\nGAMMA,Gamma,tso\nFSKAR,Entity,fskar_coordinator\n"
AREAS = """area,block,valid_from,k_mw_per_hz
ALPHA,AB,2025-01-01,1000
BETA,ab.,2025-01-01,3000
GAMMA,G,2025-01-01,2000
"""


def frequency():
    rows = [f"{start},{-30 if at == 0 else 0},0" for at, start in enumerate(STARTS)]
    return "fskar_frequency.csv", "\n".join(["start,deviation_mhz,system_split", *rows])


def exchanges():
    """In the first quarter-hour, ALPHA exports 10 MWh more than its schedule, and GAMMA imports them."""
    measured = dict.fromkeys(STARTS, 100) | {STARTS[0]: 110}
    rows = [
        f"{area},{start},{sign * 400},{sign * measured[start] if start in measured else ''}"
        for area, sign in (("ALPHA", 1), ("BETA", 0), ("GAMMA", -1))
        for start in EDGED
    ]
    return "fskar_exchanges.csv", "\n".join(["area,start,scheduled_mw,measured_mwh", *rows])


def prices():
    own = {"ALPHA": "40,,", "BETA": "80,,", "GAMMA": ",150,50"}
    rows = [f"{area},{start},{cells}" for area, cells in own.items() for start in STARTS]
    return "fskar_prices.csv", "\n".join(["area,start,day_ahead,imbalance_short,imbalance_long", *rows])


def load_day(load, without=None):
    load("parties.csv", PARTIES)
    load("fskar_areas.csv", AREAS)
    for name, text in (frequency(), exchanges(), prices()):
        lines = text.splitlines()
        load(name, "\n".join(line for line in lines if not (without and without(name, line))))


def run(job, publish=False, **options):
    made = running.calculate(running.create(registry.named(job), options, by=OPERATOR, at=AT).id)
    return running.publish(made.id, by=OPERATOR, at=AT) if publish else made


def output(made, name):
    assert not made.error
    return archive.read(made.outputs.get(name=name).blob).decode()


def rows(made, name):
    return list(csv.DictReader(io.StringIO(output(made, name))))
