"""An invented month with round figures, and its run."""

from datetime import UTC, date, datetime

from apps.core.models import OPERATOR
from apps.core.rules import slots
from apps.exchange.services import archive
from apps.runs.services import running
from apps.settlement.jobs import POWER
from apps.settlement.models import BorderLine
from tests.nominations.market import ALPHA
from tests.support.files import load_files

LATER = datetime(2026, 1, 20, 9, tzinfo=UTC)
DECEMBER = date(2025, 12, 1)
HEADERS = {
    "power_prices": "start,eur_per_mwh",
    "power_border": "line,start,lu_kw,de_kw",
    "power_exchanges": "network,start,kw",
    "power_aggregates": "network,perimeter,metering,direction,start,value",
    "power_meter_values": "location,start,value,unit",
}


def table(kind, row, span=None):
    """The name and text of a table. `row` has {} for each start of `span`, which is December by default."""
    rows = (row.format(slots.iso(each)) for each in span or slots.of_month(DECEMBER))
    return f"{kind}.csv", "\n".join([HEADERS[kind], *rows])


def measure(month=DECEMBER, *, without=()):
    """1,000 kW enter the area and 600 pass on to D, where ALPHA takes 400. Energy costs 100 EUR/MWh."""
    if not BorderLine.objects.exists():
        load_files("power_border_lines.csv", "line,length_lu_km,length_de_km\nL1,10,30")
    rows = {
        "power_prices": "{},100",
        "power_border": "L1,{},990,1030",
        "power_exchanges": "D,{},600",
        "power_aggregates": f"D,{ALPHA},SCC,consumption,{{}},100",
    }
    for kind, row in rows.items():
        if kind not in without:
            load_files(*table(kind, row, slots.of_month(month)))


def statement(run):
    return {line[:16]: line[17:] for line in output(run, "statement.csv").splitlines()[1:]}


def flags(run, subject):
    return set(run.flags.filter(subject=subject).values_list("flag", flat=True))


def attempt(month, at=LATER):
    return running.calculate(running.create(POWER, {"month": month}, by=OPERATOR, at=at).id)


def run_month(month, *, publish=False, at=LATER):
    run = attempt(month, at)
    assert run.state == "review", run.error
    return running.publish(run.id, by=OPERATOR, at=at) if publish else run


def output(run, name):
    return archive.read(run.outputs.get(name=name).blob).decode()
