"""Versioned facts, through the one table of them that the platform has: the parameters."""

from datetime import date

import pandas as pd
import pytest
from django.db import DatabaseError, transaction

from apps.core.models import ParameterValue, Revision
from apps.core.services import bulk, facts
from apps.core.services.parameters import Parameters
from tests.support.samples import fees

DAY = date(2020, 10, 1)


def test_a_value_holds_from_its_day_until_the_next(fee_job, load):
    load(*fees("gas.fee,2020-01-01,10", "gas.fee,2020-10-01,12"))
    days = [date(2019, 12, 31), date(2020, 9, 30), DAY]
    assert [Parameters().find(fee_job.fee, day) for day in days] == [None, 10, 12]


def test_a_partys_own_value_comes_first(fee_job, load):
    load(*fees("gas.fee,2020-01-01,10", "GAS.FEE.alpha,2019-01-01,7"))
    known = Parameters()
    assert [known.find(fee_job.fee, DAY, party) for party in ("ALPHA", "BETA")] == [7, 10]
    assert known.used == {"gas.fee.ALPHA": ["7"], "gas.fee": ["10"]}


def test_every_earlier_revision_reads_as_it_did(fee_job, load):
    before = facts.latest_revision()
    first = load(*fees("gas.fee,2020-01-01,10"))
    second = load(*fees("gas.fee,2020-01-01,11"))
    third = load("parameters.csv", "name,valid_from,value,withdrawn\ngas.fee,2020-01-01,11,1")

    revisions = [before, first.revision_id, second.revision_id, third.revision_id]
    assert [Parameters(each).find(fee_job.fee, DAY) for each in revisions] == [None, 10, 11, None]
    assert (second.summary, third.summary) == ("rows: 1 corrected", "rows: 1 withdrawn")


@pytest.mark.parametrize(
    "change",
    [
        lambda: ParameterValue.objects.current().update(value="0"),
        lambda: ParameterValue.objects.filter(value="10").update(retired=Revision.objects.earliest("id")),
        lambda: ParameterValue.objects.all().delete(),
        lambda: Revision.objects.update(reason="another"),
        lambda: ParameterValue.objects.create(name="gas.fee", valid_from=date(2020, 1, 1), added_id=1),
    ],
    ids=["overwrite", "retire again", "delete", "rewrite a revision", "second version in force"],
)
def test_the_database_itself_keeps_history(fee_job, load, change):
    load(*fees("gas.fee,2020-01-01,10"))
    load(*fees("gas.fee,2020-01-01,11"))
    with pytest.raises(DatabaseError), transaction.atomic():
        change()


@pytest.mark.parametrize("debug", [False, True])
def test_copy_keeps_awkward_text_and_tells_empty_from_missing(db, settings, debug):
    settings.DEBUG = debug  # Django then uses another cursor
    texts = ["", "a,b", 'say "x"', "two\nlines", "\\N", "\\.", "NULL", "100%s", "Énergie"]
    rows = pd.DataFrame({"name": list("abcdefghi"), "valid_from": pd.Timestamp(DAY), "value": texts})
    bulk.insert(ParameterValue, rows.assign(added_id=1))

    back = bulk.read(ParameterValue.objects.order_by("name"), "value", "retired_id")
    assert back["value"].tolist() == texts
    assert back["retired_id"].isna().all()
    assert bulk.read_matching(ParameterValue.objects.all(), "value", ["100%s"], "name")["name"].tolist() == [
        "h"
    ]
    assert bulk.read(ParameterValue.objects.none(), "value").empty
