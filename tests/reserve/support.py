"""A winter with one plant and one portfolio, whose figures can be checked by hand."""

import csv
import io
from datetime import datetime

from apps.core.models import OPERATOR
from apps.core.rules import calendar, quarters
from apps.exchange.services import archive
from apps.runs.services import registry, running
from apps.transparency import declare
from apps.transparency.services import publishing

PARTIES = """id,name,roles
GRID,Grid,reserve_operator
GEN,Generator,reserve_provider
FLEX,Aggregator,reserve_provider
CREG,Regulator,regulator
"""
PLANTS = "unit,party,pmax_mw,pmin_mw,warm_up_minutes,ramp_minutes\nGT,GEN,100,40,120,30\n"
COAL = PLANTS.replace("minutes\n", "minutes,fuel,gj_per_mwh\n").replace("30\n", "30,coal,10")
PORTFOLIOS = "unit,party,mode,variant,warm_up_minutes,ramp_minutes\nMILL,FLEX,drop_by,SDR_4,60,15\n"
POINTS = "unit,point,kind,limit_mw,consent\nMILL,P1,distribution,5,1\n"
TERMS = "party,kind,mw,winters,reservation_eur_mw_h,cold_start_eur,hot_start_eur,variable_eur_mwh,unit"
CONTRACTS = f"""contract,first_winter,{TERMS},prolongation_eur_h
SGR1,2017,GEN,SGR,100,1,5,20000,10000,80,GT,600
SDR1,2017,FLEX,SDR,10,1,8,1000,1000,500,MILL,0
"""
NEEDS = """tender,winter,total_mw,min_sgr_mw,max_sgr_mw,min_sdr_mw,max_sdr_mw,cold_starts,hot_starts,activation_hours
T2017,2017,105,,,,,1,0,3
"""  # noqa: E501
OFFERS = f"tender,offer,{TERMS},divisible,exclusive_groups\n"
ACTIVATIONS = "activation,contract,reason,state,notified_at,start,end,set_point_mw\n"


def when(text):
    """Luxembourg time in the winter of 2017: when("11-15 18:00")."""
    text = text if text.count("-") == 2 else f"2017-{text}"
    return quarters.floor(datetime.fromisoformat(text).replace(tzinfo=calendar.LUXEMBOURG))


def series(header, start, end, cells):
    """`cells` is the text after each start, or a function of the start."""
    starts = quarters.between(when(start), when(end))
    rows = (f"{quarters.iso(each)},{cells(each) if callable(cells) else cells}" for each in starts)
    return "\n".join([f"start,{header}", *rows])


def metered(meter, start, end, mw):
    return "reserve_meter_values.csv", series("meter,mw", start, end, f"{meter},{mw}")


def nominated(start, end, mw=100):
    return "reserve_nominations.csv", series("unit,pmax_mw,reason", start, end, f"GT,{mw},Turbine")


def activated(load, name, contract, day, reason="technical"):
    row = f"{name},{contract},{reason},ended,2017-{day} 14:00,2017-{day} 18:00,2017-{day} 19:00,"
    load("reserve_activations.csv", ACTIVATIONS + row)


def injected(load, day, *values):
    """From the start of the ramp."""
    own = iter(values)
    load(
        "reserve_meter_values.csv",
        series("meter,mw", f"{day} 17:30", f"{day} 19:00", lambda _: f"GT,{next(own)}"),
    )


def register(load):
    load("parties.csv", PARTIES)
    for name, text in (("plants", PLANTS), ("portfolios", PORTFOLIOS), ("points", POINTS)):
        load(f"reserve_{name}.csv", text)


def november(load):
    """Both units are under contract, and available all month."""
    register(load)
    load("reserve_contracts.csv", CONTRACTS)
    load(*nominated("11-01", "12-01"))
    load(*metered("P1", "10-20", "12-01", 20))


def run(job, publish=False, at="2018-04-10", **options):
    made = running.calculate(running.create(registry.named(job), options, by=OPERATOR, at=when(at)).id)
    return running.publish(made.id, by=OPERATOR, at=when(at)) if publish and not made.error else made


def output(made, name):
    assert not made.error, made.error
    return archive.read(made.outputs.get(name=name).blob).decode()


def rows(made, name):
    return list(csv.DictReader(io.StringIO(output(made, name))))


def published(client, slug, at, **query):
    """A public table as it stands at that time. Only this one is published, which is quicker than a tick."""
    publishing.publish(declare.DECLARED[slug], when(at))
    return client.get(f"/api/v1/public/{slug}/", {"format": "csv", **query}).getvalue().decode()


def amounts(made, contract):
    return {row["item"]: row["amount_eur"] for row in rows(made, "lines.csv") if row["contract"] == contract}
