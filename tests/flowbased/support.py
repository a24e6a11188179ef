"""Small markets, and runs of them."""

import csv
import io
from datetime import UTC, datetime

import numpy as np

from apps.core.models import OPERATOR
from apps.exchange.services import archive
from apps.flowbased import jobs
from apps.flowbased.rules.borders import Borders
from apps.flowbased.rules.domains import Domain, Label
from apps.runs.services import running

DAY = "2024-05-06"
NOW = datetime(2024, 5, 5, 8, tzinfo=UTC)
PARTIES = """id,name,roles
NORTH,North Grid,tso
SOUTH,South Grid,tso
ANNA,Anna Trading,power_brp
BERT,Bert Trading,power_brp
WATCH,The regulator,regulator
"""
PAIRS = ["A,B", "B,A", "B,C", "C,B", "A,C", "C,A"]


def at(hour, day=DAY):
    return f"{day}T{hour:02}:00:00+02:00"


def table(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def domains(rams, day=DAY):
    """For each hour, a line of that margin that A loads most, within 5,000 MW for each hub."""
    box = {"A": "{},0,0", "B": "0,{},0", "C": "0,0,{}"}
    rows = []
    for hour, ram in rams.items():
        rows.append(f"{at(hour, day)},LINE,{ram},0.5,0.25,0")
        rows += [
            f"{at(hour, day)},{hub}{sign:+},5000,{box[hub].format(sign)}" for hub in box for sign in (1, -1)
        ]
    return table("start,cnec,ram,ptdf_A,ptdf_B,ptdf_C", *rows)


def borders(hours, lta=0, ltn=0, day=DAY):
    return table(
        "start,from,to,lta_mw,ltn_mw", *(f"{at(h, day)},{p},{lta},{ltn}" for h in hours for p in PAIRS)
    )


def orders(*rows):
    return table("order,hub,start,side,mw,eur_per_mwh,block", *rows)


def merit_order(hour):
    """With a margin of 300 MW, A exports 200 and B 800, at 20, 30 and 40 EUR."""
    offers = (
        "SA,A,{},sell,2000,20,",
        "SB,B,{},sell,2000,30,",
        "SC,C,{},sell,2000,90,",
        "BC,C,{},buy,1000,500,",
    )
    return [each.format(at(hour)) for each in offers]


def attempt(day=DAY, job=jobs.DAY, now=NOW, **options):
    return running.calculate(running.create(job, {"day": day, **options}, by=OPERATOR, at=now).id)


def run(day=DAY, publish=False, now=NOW, **options):
    done = attempt(day, now=now, **options)
    assert done.is_calculated, done.error
    return running.publish(done.id, by=OPERATOR, at=now) if publish else done


def text(done, name):
    return archive.read(done.outputs.get(name=name).blob).decode()


def rows(done, name, **where):
    found = csv.DictReader(io.StringIO(text(done, name)))
    return [row for row in found if all(row[key] == value for key, value in where.items())]


def figures(done, name, key, column, **where):
    return {row[key]: float(row[column]) for row in rows(done, name, **where) if row[column]}


def flags(done, flag):
    return {each.subject: each.detail for each in done.flags.filter(flag=flag)}


def domain(hubs, *constraints):
    """domain("AB", ([1, 0], 100), ...)"""
    return Domain.of(
        tuple(hubs), [(Label(f"c{at}"), ptdf, ram) for at, (ptdf, ram) in enumerate(constraints)]
    )


def box(hubs, mw):
    return [(sign * row, mw) for row in np.eye(len(hubs)) for sign in (1, -1)]


def random_domain(random, hubs, count):
    rows = [(random.uniform(-0.4, 0.4, len(hubs)).round(4), random.uniform(50, 900)) for _ in range(count)]
    return domain(hubs, *rows, *box(hubs, 4000))


def ring(hubs, lta, ltn=0):
    """Each hub borders on the next."""
    pairs = sorted({pair for a, b in zip(hubs, hubs[1:] + hubs[0], strict=True) for pair in ((a, b), (b, a))})
    ones = np.ones(len(pairs))
    return Borders(tuple(hubs), tuple(pairs), ones * lta, ones * ltn, ones * 0)
