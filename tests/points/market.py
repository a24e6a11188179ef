"""A small market for the customer processes, and its messages written field by field as the Code lists them.

Every key is 1 on a day of 0 °C and 0.5 on one of 20 °C, and a m³ is 10 kWh, so figures are easy to check.
"""

import io
from collections import defaultdict
from datetime import date, datetime, time

from django.apps import apps
from django.db import connection

from apps.core.rules import calendar
from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.points import tasks
from apps.profiling.rules import keys
from tests.support.files import load_files, send_files

HOUSE, SHOP, PLANT, BIOGAS, FAR, EMPTY = (f"LU{number:04d}" for number in range(1, 7))
CUSTOMER = ";Anna Muster;;;Rue du Gaz;12;;1234;Esch;26 12 34;"
AGENT = "Desk;26 99 99;"
_DAYS = calendar.days(date(2019, 3, 1), date(2022, 1, 1))
_ROWS = [(name, row, key) for name in keys.BY_TEMPERATURE for row, key in (("0", 1), ("20", 0.5))]
_ROWS += [(name, row, 1) for name in keys.BY_DAY_TYPE for row in keys.DAY_TYPES]
TABLES = {
    "parties": """id,name,roles
Clearing,The Clearing,gas_clearing
GRT,Transport,gas_tso
GRD1,North,gas_dso
GRD2,South,gas_dso
OLD,Old,gas_supplier
NEW,New,gas_supplier
THIRD,Third,gas_supplier
LAST,Default,gas_supplier
ILR,Regulator,regulator
MIN,Ministry,ministry""",
    "gas_networks": "id,historical_supplier,default_supplier\nGRD1,LAST,LAST\nGRD2,LAST,",
    "gas_transport_contracts": "number,network,supplier\nT2-NEW,GRD2,NEW\nT2-OLD,GRD2,OLD\n"
    + "\n".join(f"T-{each},GRD1,{each}" for each in ("OLD", "NEW", "THIRD", "LAST")),
    "gas_points": f"""idpc,network,kind,profile,annual_kwh,meter_number,meter_digits,access_contract
{HOUSE},GRD1,profiled,HI,30000,M1,5,A1
{SHOP},GRD1,profiled,PP,2000000,M2,7,A2
{PLANT},GRD1,recorded,,,M3,,A3
{BIOGAS},GRD1,regulated_injection,,,M4,,A4
{FAR},GRD2,profiled,HI,20000,M5,5,A5
{EMPTY},GRD1,profiled,HI,10000,M6,5,A6""",
    "gas_supplies": "idpc,supplier,start,end\n"
    + "\n".join(f"{each},OLD,2018-01-01," for each in (HOUSE, SHOP, PLANT, FAR)),
    # 10 m³ a day.
    "gas_readings": f"""idpc,date,index,rollover,correction_factor,pcs,received_on
{HOUSE},2020-03-01,1000,0,1,10,2020-03-02
{HOUSE},2021-03-01,4650,0,1,10,2021-03-02""",
    "gas_biogas_rights": f"idpc,supplier,valid_from,percent\n{BIOGAS},OLD,2018-01-01,100",
    "temperatures": "date,celsius\n" + "\n".join(f"{day},0" for day in _DAYS),
    "gas_profiles": f"profile,valid_from,row,{','.join(keys.HOURS)}\n"
    + "\n".join(f"{name},2018-01-01,{row}" + f",{key}" * 24 for name, row, key in _ROWS),
}
_FILLED = ["core.Party", "core.Revision", "profiling.Temperature", "profiling.ProfileRow"]
_FILLED += [
    f"metering.{name}"
    for name in ("Network", "Contract", "Point", "PointDetails", "Supply", "Reading", "BiogasRight")
]
_DUMPS = {}
NAMES = {
    "demande_changement_fournisseur": "{sender}_{idpc}_{day}",
    "opposition_ancien_fournisseur": "{sender}_{idpc}_{day}",
    "annulation_demande_changement": "{sender}_{idpc}_{day}",
    "demande_misehorsservice": "{sender}_{idpc}_{day}",
    "demande_changement_profilstandard": "{sender}_{idpc}_{day}",
    "contestation_changement_profilstandard": "{sender}_{idpc}_{day}",
    "demande_miseenservice_point_comptage": "{sender}_{day}_1",
    "avancement_miseenservice_point_comptage": "{day}_1",
    "traitement": "{receiver}_{idpc}_{day}",
    "releve_index": "{receiver}_{idpc}_{day}",
}


def at(text):
    """'2021-04-12', at ten, or '2021-04-12 23:59', in Luxembourg."""
    moment = datetime.fromisoformat(text)
    return calendar.instant(moment.date(), moment.time() if " " in text else time(10))


def file(kind, sender, receiver, when, idpc, rest=None):
    sent = calendar.local(at(when))
    parts = {"sender": sender, "receiver": receiver, "idpc": idpc, "day": f"{sent:%Y%m%d}"}
    cells = [sender, receiver, f"{sent:%Y%m%d;%H:%M}", idpc, *([] if rest is None else [rest])]
    return f"{kind}_{NAMES.get(kind, '{idpc}_{day}').format(**parts)}.csv", ";".join(cells) + "\n"


class Market:
    def __init__(self):
        """The tables are loaded once. Later tests get a copy of their rows."""
        self._seen = set()
        with connection.cursor() as cursor:
            for table, dump in _DUMPS.items():
                cursor.copy_expert(f"COPY {table} FROM STDIN", io.StringIO(dump))
            if not _DUMPS:
                for kind, text in TABLES.items():
                    load_files(f"{kind}.csv", text, at=at("2018-01-01"))
                for table in (apps.get_model(name)._meta.db_table for name in _FILLED):
                    cursor.copy_expert(f"COPY {table} TO STDOUT", dump := io.StringIO())
                    _DUMPS[table] = dump.getvalue()

    def send(self, *message):
        """Asserts that the file is taken, and gives its summary."""
        return load_files(*file(*message)).summary

    def refuse(self, *message):
        """Asserts that the file is refused and that nothing is sent, and gives the cause."""
        sent = Message.objects.filter(status="sent")
        before = sent.count()
        (verdict,) = send_files(*file(*message))
        assert verdict.failed, verdict.message.summary
        assert sent.count() == before
        return " ".join(problem["message"] for problem in verdict.message.problems)

    def limit_lateness(self, days):
        load_files("parameters.csv", f"name,valid_from,value\ngas.grd_grace_days,2018-01-01,{days}")

    def tick(self, when):
        return list(tasks.move_cases_on(at(when)))

    def post(self):
        """What was sent since the last look, per receiver and kind: each file's fields from the IDPC on."""
        found = defaultdict(list)
        for message in Message.objects.filter(status="sent").exclude(id__in=self._seen).order_by("id"):
            self._seen.add(message.id)
            text = archive.read(message.blob).decode().strip()
            found[message.receiver_id, message.kind].append(text.split(";", 4)[-1])
        return dict(found)

    def request(
        self, when="2021-04-12", idpc=HOUSE, day="20210601", access="A1", sender="NEW", transport=None
    ):
        transport = f"T-{sender}" if transport is None else transport
        rest = f"{access};{transport};{CUSTOMER};{day};{AGENT}"
        return self.send("demande_changement_fournisseur", sender, "GRD1", when, idpc, rest)

    def accept(self, when="2021-05-18", idpc=HOUSE, to="NEW"):
        return self.send("traitement", "GRD1", to, when, idpc, ";1;20210601;;;;;")

    def reading(
        self, when, day, index, *, kind="1", quality="M", rollover=0, meter="M1", idpc=HOUSE, to="OLD"
    ):
        rest = f"{meter};;HI;{day};{kind};{index};1;{quality};{rollover};;;;;;1;10;"
        return "releve_index", "GRD1", to, when, idpc, rest


def rows(text, idpc):
    """A point's rows in an export, without the IDPC."""
    return [line.split(",", 1)[1] for line in text.splitlines() if line.startswith(idpc)]
