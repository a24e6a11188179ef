"""Many requests at once: in one spreadsheet, and at one instant."""

import csv
import io
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import IntegrityError, connection, transaction

from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.metering.models import Supply
from apps.points.models import Case
from tests.points.market import FAR, HOUSE, PLANT, SHOP, Market, at

HEAD = "IDPC;Access contract;date;contact;street;street_number;postcode;town;phone;agent;agent_phone\n"
PERSON = 'Zoë \\N\t"Z";Rue;1;1234;Esch;1;Desk;2'


def test_each_row_of_a_spreadsheet_has_its_verdict(market, load, exported):
    lines = [f"{HOUSE};A1;;{PERSON}", f"{HOUSE};A1;;{PERSON}", f"{FAR};0;01.06.2021;{PERSON}"]
    lines += [f"{SHOP};A2;15.06.2021;{PERSON}", f"../x;A1;;{PERSON}", f"{PLANT};A3;;;Rue;1;1;E;1;D;2"]
    taken = load("gas_switch_requests.csv", HEAD + "\n".join(lines), by="NEW", at=at("2021-04-12"))
    assert taken.summary == "Requests: 6, of which rejected: 4."
    answer = Message.objects.get(kind="gas_switch_verdicts", receiver="NEW")
    verdicts = list(csv.DictReader(io.StringIO(archive.read(answer.blob).decode("utf-8-sig"))))
    expected = {
        "2": "registered",
        "3": "under way",
        "4": "requested",
        "5": "2021-06-01",
        "6": "Neither",
        "7": "lacks contact",
    }
    assert [
        each["line"] for each in verdicts if expected[each["line"]] in each["verdict"] + each["reason"]
    ] == list(expected)
    assert len(market.post()["NEW", "enregistrement_rejet"]) == 4
    assert Case.objects.first().customer.contact == PERSON.split(";")[0]
    assert len(exported("gas_switch_requests", by="GRD2").splitlines()) == 2
    assert len(exported("gas_switch_requests", by="OLD").splitlines()) == 1


def test_a_spreadsheet_for_another_supplier_is_refused(market, refused):
    (problem,) = refused("gas_switch_requests.csv", f"supplier;{HEAD}THIRD;{HOUSE};A1;;{PERSON}", by="NEW")
    assert "not for NEW to send" in problem.message


def test_the_queries_do_not_grow_with_the_rows(market, load, django_assert_max_num_queries):
    table = HEAD + "\n".join(f"{HOUSE};A1;;{number}{PERSON}" for number in range(200))
    with django_assert_max_num_queries(80):
        load("gas_switch_requests.csv", table, by="NEW", at=at("2021-04-12"))


def test_two_requests_at_one_instant_give_one_registration(transactional_db):
    market, together = Market(), threading.Barrier(2)

    def request(supplier):
        together.wait()
        try:
            return market.request(sender=supplier)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        answers = sorted(pool.map(request, ("NEW", "THIRD")))
    assert answers[0] == "The request is registered." and "under way" in answers[1]

    for row in (Case.objects.get(state="registered"), Supply.objects.first()):
        row.id, row.start = None, at("2021-01-01").date()
        with (
            pytest.raises(IntegrityError, match=r"one_undecided_case|one_supplier_a_day"),
            transaction.atomic(),
        ):
            row.save()
