from datetime import date

import pytest
from django.urls import reverse

from apps.contracts.models import Annex, Attachment, Perimeter
from apps.contracts.services import annexes, contracts, guarantees, points, standing
from apps.contracts.services.market import Market
from apps.core.models import Notice, Party
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import agenda
from apps.transparency import declare
from apps.transparency.services import publishing, punctuality
from marketportal import metrics
from tests.contracts.journey import (
    ALPHA,
    AT,
    ATTACHMENTS,
    BETA,
    DIFF,
    HAVEN,
    NEW,
    PERIMETERS,
    TOP,
    acting,
    concluded_contract,
    deposit,
    noon,
    signed_annex,
)

APRIL, MAY = date(2026, 4, 1), date(2026, 5, 1)


def of(party_id):
    return standing.Standing(Party.objects.get(id=party_id))


def periods(location):
    rows = Attachment.objects.current().filter(location=location).order_by("start")
    return list(rows.values_list("perimeter", "end"))


def designate(office, duty, eic, **values):
    points.designate(duty=duty, perimeter=eic, **{"valid_from": date(2026, 1, 1)} | values, by=office, at=AT)


def test_a_default_stops_nominations_and_moves_the_points(office):
    designate(office, "last_resort", HAVEN)
    designate(office, "last_resort", TOP, network="GRID")
    points.attach(location="P1", network="TOWN", perimeter=BETA, start=MAY, by=office, at=AT)
    points.attach(location="P3", network="TOWN", perimeter=ALPHA, start=MAY, by=office, at=AT)
    standing.declare_default(of("ALPHA"), reason="A private matter", start=APRIL, by=office, at=AT)
    assert Market().restriction("ALPHA", date(2026, 3, 31)) is None
    assert Market().restriction("ALPHA", APRIL).kind == "default"
    assert periods("P1") == [(ALPHA, APRIL), (HAVEN, MAY), (BETA, None)]
    assert periods("P2") == [(ALPHA, APRIL), (TOP, None)]
    assert periods("P3") == [(HAVEN, None)]
    assert {each.party_id for each in Notice.objects.filter(subject="Default declared")} == {
        "ALPHA",
        "GRID",
        "TOWN",
    }
    assert {each.party_id for each in Notice.objects.filter(body__contains="private matter")} == {"ALPHA"}


def test_a_default_does_not_wait_for_a_supplier_of_last_resort(office):
    standing.declare_default(of("ALPHA"), reason="Insolvent", by=office, at=AT)
    assert Market().restriction("ALPHA", AT.date()) and periods("P1") == [(ALPHA, None)]
    assert "Move the points to the last resort" in [todo.title for todo in agenda.todos(office, AT)]
    with pytest.raises(PortalError, match=r"6\.7\.3\.4"):
        standing.hand_over(of("ALPHA"), by=office, at=AT)
    designate(office, "last_resort", HAVEN, valid_from=APRIL)
    standing.hand_over(of("ALPHA"), by=office, at=noon(APRIL))
    assert periods("P1") == [(ALPHA, APRIL), (HAVEN, None)]
    assert "Move the points to the last resort" not in [
        todo.title for todo in agenda.todos(office, noon(APRIL))
    ]


def test_a_suspension_keeps_the_points_and_can_be_lifted(office):
    with pytest.raises(PortalError, match="has passed"):
        standing.suspend(of("ALPHA"), reason="Late", start=date(2026, 3, 1), by=office, at=AT)
    standing.suspend(of("ALPHA"), reason="No letter", by=office, at=AT)
    with pytest.raises(PortalError, match="overlap"):
        standing.suspend(of("ALPHA"), reason="Again", start=MAY, by=office, at=AT)
    standing.reinstate(of("ALPHA"), reason="It came", end=APRIL, by=office, at=AT)
    assert Market().restriction("ALPHA", date(2026, 3, 31)).kind == "suspended"
    assert Market().restriction("ALPHA", APRIL) is None
    assert periods("P1") == [(ALPHA, None)]


def test_termination_waits_for_the_points_and_ends_the_perimeters(office):
    points.detach(location="P1", end=APRIL, by=office, at=AT)
    points.detach(location="P2", end=MAY, by=office, at=AT)
    with pytest.raises(PortalError, match=r"6\.7\.1\.1"):
        standing.terminate(of("ALPHA"), end=date(2026, 4, 30), reason="Leaves", by=office, at=AT)
    standing.terminate(of("ALPHA"), end=MAY, reason="Leaves", by=office, at=AT)
    assert Market().active(ALPHA, date(2026, 4, 30)) and not Market().active(ALPHA, MAY)
    assert contracts.live("ALPHA", AT) is None


@pytest.mark.parametrize("end", [date(2026, 4, 15), MAY])
def test_a_contract_can_end_before_its_perimeter_starts(office, load, exported, end):
    concluded_contract()
    deposit(annex := signed_annex(), 1_350_000)
    assert annexes.activate(annex, by=office, at=AT).start == MAY
    standing.terminate(of("NEWCOMER"), end=end, reason="Gives up", by=office, at=AT)

    market = Market()
    assert NEW not in {each.eic for each in market.during(APRIL, date.max)}
    assert not Perimeter.objects.current().reaching(APRIL).filter(eic=NEW).exists()
    assert Annex.objects.get().state == "terminated" and contracts.live("NEWCOMER", AT) is None
    assert guarantees.available(NEW, MAY) == 1_350_000
    guarantees.release(market.perimeters[NEW], by=office, at=AT)
    assert guarantees.available(NEW, MAY) == 0
    assert load("power_perimeters.csv", exported("power_perimeters")).summary == "rows: 7 unchanged"


def test_a_point_without_a_supplier_goes_to_the_default_one(office):
    town = acting("TOWN")
    with pytest.raises(PortalError, match=r"6\.7\.2\.2"):
        points.attach(location="P1", network="TOWN", start=APRIL, by=town, at=AT)
    designate(office, "default", BETA, network="town")
    points.attach(location="P1", network="TOWN", start=APRIL, by=town, at=AT)
    assert periods("P1") == [(ALPHA, APRIL), (BETA, None)]
    assert BETA not in Notice.objects.get(party="ALPHA").body
    with pytest.raises(PortalError, match="one perimeter at a time"):
        points.attach(location="P1", network="TOWN", perimeter=ALPHA, start=APRIL, by=town, at=AT)
    with pytest.raises(Forbidden):
        points.attach(location="P2", network="TOWN", start=APRIL, by=town, at=AT)


def test_the_exemption_from_nominating_follows_the_register(office):
    def exempt(eic, day):
        return Market().exempt_from_nominating(Market().perimeters[eic], day)

    points.attach(location="P1", network="TOWN", perimeter=DIFF, start=APRIL, by=office, at=AT)
    assert (exempt(DIFF, date(2026, 3, 31)), exempt(DIFF, APRIL), exempt(TOP, APRIL)) == (True, False, False)
    assert [(each.network.code, each.depth) for each in Market().tree(APRIL)] == [("GRID", 0), ("TOWN", 1)]


def test_the_public_list_changes_on_the_day_and_holds_no_amount(office, client):
    def published(slug, day):
        publishing.publish_due(noon(day))
        return client.get(f"/api/v1/public/{slug}/?format=csv").getvalue().decode()

    concluded_contract()
    standing.terminate(of("BETA"), end=APRIL, reason="Leaves", by=office, at=AT)
    listed = published("balance-responsible-parties", "2026-03-31")
    assert f"Alpha,ALPHA,{ALPHA},supplier,,2024-01-01,," in listed and "Newcomer S.A.,NEWCOMER,," in listed
    assert BETA in listed and "67500" not in listed
    assert BETA not in published("balance-responsible-parties", APRIL)
    assert "2026-01-01,1107.18,738.12,450.00,675.00,5000.00" in published("guarantee-base-rate", APRIL)
    links = [line.split(",")[2] for line in published("balance-forms", APRIL).splitlines()[1:]]
    assert [client.get(link).content[:5] for link in links] == [b"%PDF-"] * 8


@pytest.mark.parametrize(("day", "late"), [("2026-04-01", 0), ("2026-04-02", 1)])
def test_the_public_list_is_late_if_it_misses_the_day_of_an_end(office, day, late):
    standing.terminate(of("BETA"), end=APRIL, reason="Leaves", by=office, at=AT)
    for each in ("2026-03-31", day):
        publishing.publish(declare.DECLARED["balance-responsible-parties"], noon(each))
    (line,) = punctuality.report(APRIL, MAY, noon(day))
    assert line.verdict == ("late" if late else "on_time")
    assert f'missed_publications{{verdict="late"}} {late}\n' in metrics.report(noon(day))


@pytest.mark.parametrize("route", ["apply", "api-apply", "application", "api-application"])
def test_applications_are_limited_by_address(office, client, settings, route):
    settings.RATE_LIMITS = {"public_forms": 2}
    address = reverse(route, args=[1, "key"] if "application" in route else [])
    assert [client.post(address).status_code == 429 for _ in range(3)] == [False, False, True]
    assert client.post(address, REMOTE_ADDR="192.0.2.1").status_code != 429


def test_a_table_gives_no_new_point_to_a_party_that_is_suspended(office, load, refused):
    load("power_attachments.csv", f"{ATTACHMENTS}P5,TOWN,{BETA},2026-04-15,", by="TOWN")
    standing.suspend(of("BETA"), reason="No letter", start=APRIL, by=office, at=AT)
    for day in ("2026-04-01", "2030-01-01"):
        (problem,) = refused("power_attachments.csv", f"{ATTACHMENTS}P6,TOWN,{BETA},{day},", by="TOWN")
        assert (problem.line, problem.field) == (2, "perimeter") and "6.7.3.2" in problem.message
    standing.reinstate(of("BETA"), reason="It came", end=MAY, by=office, at=AT)
    rows = f"P5,TOWN,{BETA},2026-04-15,2026-04-20\nP6,TOWN,{BETA},2026-03-31,\nP7,TOWN,{BETA},2026-05-01,"
    assert (
        load("power_attachments.csv", ATTACHMENTS + rows, by="TOWN").summary == "rows: 2 added, 1 corrected"
    )


def test_a_table_that_ends_a_perimeter_says_that_points_are_left(office, load):
    rows = f"{ALPHA},ALPHA,supplier,,2024-01-01,2026-04-01,\n{BETA},BETA,supplier,,2024-01-01,2026-04-01,"
    assert load("power_perimeters.csv", PERIMETERS + rows).notes == [
        f"{ALPHA} ends on 2026-04-01, and some of its attachments go on after that."
    ]
