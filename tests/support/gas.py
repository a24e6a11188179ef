"""A gas market small enough to clear by hand, written as its parties would write it.

GRD1's historical supplier is ALPHA. BETA is the other primary supplier, and GAMMA is secondary. GRD1 takes in
1000 kWh an hour. BETA supplies the metered point PLANT, at 100 kWh an hour, and GAMMA the profiled point
HOME, at 10 kWh an hour by its first estimate. ALPHA nominates 900 kWh an hour, and BETA 100.
"""

import csv
import io
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from apps.clearing.jobs import GAS
from apps.core.models import OPERATOR
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import archive, intake
from apps.runs.services import running

OCTOBER, NOVEMBER, SEPTEMBER, MARCH = "202010", "202011", "202009", "202103"
LENGTHS = {"20201024": 25, "20210327": 23}  # the days on which the clocks change
KEYS = ",".join(f"h{hour:02d}" for hour in range(1, 25))
DAY_TYPES = [
    f"{day}_{season}" for day in ("workday", "saturday", "sunday") for season in ("winter", "summer")
]

TABLES = {
    "parties.csv": "id,name,roles\nClearing,Clearing,gas_clearing\nGRT,Transport,gas_tso\nGRD1,One,gas_dso\n"
    "GRD2,Two,gas_dso\nALPHA,Alpha,gas_supplier\nBETA,Beta,gas_supplier\nGAMMA,Gamma,gas_supplier\n",
    "parameters.csv": "name,valid_from,value\ngas.default_modulation_supplier,2019-01-01,ALPHA\n",
    "gas_networks.csv": "id,historical_supplier,default_supplier\nGRD1,ALPHA,ALPHA\n",
    "gas_transport_contracts.csv": "number,network,supplier\nA,GRD1,ALPHA\nB,GRD1,BETA\nC,GRD1,GAMMA\n",
    "gas_points.csv": "idpc,network,kind,profile,annual_kwh,meter_number,meter_digits,access_contract\n"
    "HOME,GRD1,profiled,PP,87600,M1,4,\nPLANT,GRD1,realtime,,,M2,,\n",
    "gas_supplies.csv": "idpc,supplier,start,end\nHOME,GAMMA,2019-01-01,\nPLANT,BETA,2019-01-01,\n",
    "gas_profiles.csv": f"profile,valid_from,row,{KEYS}\n"
    + "".join(f"PP,2019-01-01,{row}{',1' * 24}\n" for row in DAY_TYPES),
    "gas_tolerances.csv": "supplier,valid_from,hourly_kwh,cumulative_kwh,daily_kwh\n"
    "ALPHA,2019-01-01,20,100,200\nBETA,2019-01-01,10,50,100\n",
}


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Luxembourg"))


def days(month):
    first = date(int(month[:4]), int(month[4:]), 1)
    return [text for n in range(31) if (text := f"{first + timedelta(n):%Y%m%d}").startswith(month)]


def hours(month):
    return [(day, hour) for day in days(month) for hour in range(1, LENGTHS.get(day, 24) + 1)]


def shifted(month, by):
    year, number = divmod(int(month[:4]) * 12 + int(month[4:]) - 1 + by, 12)
    return f"{year}{number + 1:02d}"


def _at(value, *slot):
    """A value may be a constant, a function of the day and hour, or a dict with exceptions to its None."""
    if isinstance(value, dict):
        return value.get(slot if len(slot) > 1 else slot[0], value.get(None, 0))
    return value(*slot) if callable(value) else value


def message(name, sender, month, fields, rows, sent=None, to="Clearing"):
    """By default it is sent on the 2nd of M+1, which is on time."""
    header = [name, sender, to, sent or f"{shifted(month, 1)}02;05:00", month, *fields]
    return name, "".join(";".join(map(str, row)) + "\n" for row in [header, *rows])


def _measured(month, kwh):
    return [(day, f"{hour:02d}", 1, 11, _at(kwh, day, hour)) for day, hour in hours(month)]


def _plain(month, kwh):
    return [(day, f"{hour:02d}", _at(kwh, day, hour)) for day, hour in hours(month)]


def supplier_list(month=OCTOBER, ranks=None, sent=None):
    rows = [(own, own.title(), rank) for own, rank in (ranks or {"ALPHA": 1, "BETA": 1, "GAMMA": 2}).items()]
    return message(
        f"listsuppliers_{month}.csv", "GRT", month, [], rows, sent or f"{shifted(month, -1)}01;09:00"
    )


def form(side, sender, counterpart, kwh=0, percent=0, month=OCTOBER, sent=None):
    name, rows = (
        f"allocrules{side}_{sender}_{counterpart}_{month}.csv",
        [(d, _at(kwh, d)) for d in days(month)],
    )
    return message(name, sender, month, [counterpart, percent], rows, sent or f"{shifted(month, -1)}02;09:00")


def netload(kwh=1000, month=OCTOBER, network="GRD1", status="PV", **options):
    name = f"netloadcurve_{network}_{month}.csv"
    return message(name, "GRT", month, [network, status], _measured(month, kwh), **options)


def connector(kwh, ends=("GRD1", "GRD2"), month=OCTOBER, **options):
    name = f"connectorloadcurve_C1_{ends[0]}_{ends[1]}_{month}.csv"
    return message(name, ends[0], month, [ends[0], "C1", *ends, "PV"], _measured(month, kwh), **options)


def loadcurve(supplier, kwh, month=OCTOBER, network="GRD1", **options):
    name = f"{supplier}_loadcurve_{network}_{month}.csv"
    return message(name, network, month, [network, "PV", supplier], _plain(month, kwh), **options)


def injection(idpc, kwh, kind, month=OCTOBER, status="PV", **options):
    name = f"{idpc}_injectcurve_GRD1_{month}.csv"
    return message(name, "GRD1", month, ["GRD1", idpc, kind, status], _plain(month, kwh), **options)


def point_curve(kwh=100, month=OCTOBER, part=slice(None), to="BETA", sent=None):
    rows, sent = _measured(month, kwh)[part], sent or f"{shifted(month, 1)}02"
    period = "".join(rows[0][:2]), "".join(rows[-1][:2])
    header = ("GRD1", to, sent, "05:00", "PLANT", "M2", "G400 - TRZ - EK", sent, *period, 0, 2, 9, 2, "")
    return f"releve_courbedecharge_PLANT_{sent}.csv", "".join(
        ";".join(map(str, r)) + "\n" for r in [header, *rows]
    )


def nominations(supplier, kwh, month=OCTOBER, **options):
    rows = [(*row, 1, 11) for row in _plain(month, kwh)]
    return message(f"nominations_{supplier}_{month}.csv", "GRT", month, [supplier], rows, **options)


def hourly(hi=0, hi_eur=0, ci_eur=0, month=OCTOBER, **options):
    rows, ci = [], 0
    for day, hour in hours(month):
        ci = _at(hi, day, hour) + (ci if hour > 1 else 0)
        penalty = _at(ci_eur, day) if hour == LENGTHS.get(day, 24) else ""
        rows.append((day, hour, _at(hi, day, hour), ci, _at(hi_eur, day, hour), penalty))
    return message(f"hourlyimbalance_{month}.csv", "GRT", month, [2], rows, **options)


def daily(di=0, price=20, amount=0, di_eur=0, month=OCTOBER, **options):
    rows = [(day, *(_at(each, day) for each in (di, price, amount, di_eur))) for day in days(month)]
    return message(f"dailyimbalance_{month}.csv", "GRT", month, [2], rows, **options)


def usual_files(month=OCTOBER):
    return [
        supplier_list(month),
        netload(month=month),
        point_curve(month=month),
        nominations("ALPHA", 900, month),
        nominations("BETA", 100, month),
        hourly(month=month),
        daily(month=month),
    ]


class Cleared:
    """A run, read through the files that it wrote."""

    def __init__(self, run):
        self.run = run

    def text(self, name):
        return archive.read(self.run.outputs.get(name=name).blob).decode()

    def rows(self, name):
        return list(csv.DictReader(io.StringIO(self.text(name))))

    def statement(self, supplier, name="statement.csv"):
        return next(row for row in self.rows(name) if row["supplier"] == supplier)

    def allocation(self, supplier, column="balanced_kwh"):
        rows = (row for row in self.rows("allocations.csv") if row["supplier"] == supplier)
        return {(row["date"].replace("-", ""), int(row["hour"])): row[column] for row in rows}

    def curve(self, supplier, network="GRD1"):
        lines = self.text(f"{supplier}_loadcurve_{network}_{self.run.period:%Y%m}.csv").splitlines()[1:]
        return {(day, int(hour)): kwh for day, hour, kwh in (line.split(";") for line in lines)}

    def flagged(self, flag):
        return {row["subject"]: row["detail"] for row in self.rows("flags.csv") if row["flag"] == flag}

    @property
    def late(self):
        return [tuple(row.values()) for row in self.rows("late_penalties.csv")]


class Market:
    def load(self, *files):
        """As history: each message is received at its send time."""
        uploads = [Upload.of(name, text.encode()) for name, text in files]
        for verdict in intake.receive(uploads, by=OPERATOR, at=local("2019-01-01"), as_history=True):
            assert not verdict.failed, verdict.message.errors

    def month(self, *instead, month=OCTOBER, without=()):
        """Loads the usual files, but for those given instead and those whose names start as in `without`."""
        files = dict(usual_files(month)) | dict(instead)
        self.load(*((name, text) for name, text in files.items() if not name.startswith(without)))

    def attempt(self, month=OCTOBER, stage=1, at=None):
        """By default on the 20th of the stage's month, before the Clearing's own deadline."""
        at = local(at or f"{shifted(month, stage)}20")
        return running.calculate(running.create(GAS, {"month": month, "stage": stage}, by=OPERATOR, at=at).id)

    def clear(self, month=OCTOBER, stage=1, at=None, publish=False):
        run = self.attempt(month, stage, at)
        assert run.error == ""
        return Cleared(running.publish(run.id, by=OPERATOR, at=run.created_at) if publish else run)


@pytest.fixture
def gas(db):
    """The market above, with its tables loaded and no month yet."""
    market = Market()
    market.load(*TABLES.items())
    return market
