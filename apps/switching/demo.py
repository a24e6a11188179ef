"""Invented switches: those of the past months, and one at each step that today's date allows."""

from collections.abc import Callable, Iterator
from datetime import datetime, time

from apps.core.rules import calendar, gasdays
from apps.core.services import bulk, demo
from apps.metering.models import PointDetails, Supply
from apps.metering.rules.points import PointKind
from apps.points.demo import Stage
from apps.points.models import Case, State, Step
from apps.points.services import processes, sites
from apps.switching.rules.timetable import open_from
from apps.switching.services import course

PAST_MONTHS = 14


def _past_switches(at: datetime) -> list[Case]:
    """A closed case for each recent change of supplier in the register, so the cleared months agree."""
    today = gasdays.day_of(at)
    ended = Supply.objects.current().filter(end__range=(calendar.add_months(today, -PAST_MONTHS), today))
    ended = ended.select_related("point").order_by("end", "point_id")
    found = sites.find_all([old.point.idpc for old in ended])
    cases = []
    for old in ended:
        assert old.end is not None
        site, asked_in = found[old.point.idpc], calendar.add_months(old.end, -2)
        asked_on = calendar.working_day(asked_in, 1 + site.point_id % 15)
        case = Case(
            process=course.PROCESS,
            state=State.DONE,
            idpc=site.idpc,
            point_id=site.point_id,
            network_id=site.network_id,
            supplier_id=site.supplier_on(old.end),
            former_id=old.supplier_id,
            opened_at=calendar.instant(asked_on, time(9, 30)),
            day=old.end,
            particulars={"access_contract": site.details.access_contract},
        )
        cases.append(case)
    return cases


def _timeline(case: Case) -> Iterator[Step]:
    accepted_on = calendar.working_day(calendar.add_months(case.effective_on, -1), 12)
    for at, text, *others in (
        (case.opened_at, f"{case.supplier_id} asks for the change."),
        (calendar.instant(accepted_on, time(9, 30)), "The request is accepted.", case.former_id),
        (
            gasdays.start_of(case.effective_on),
            f"The supply has changed, at 06:00 on {case.day}.",
            case.former_id,
        ),
    ):
        audience = [case.network_id, case.supplier_id, *filter(None, others)]
        yield Step(point_id=case.point_id, case_id=case.id, at=at, text=text, audience=audience)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    past = _past_switches(at)
    bulk.create(past)
    bulk.create([step for case in past for step in _timeline(case)])
    stage = Stage(at)

    def request(when: datetime, network: str = "", **typed: object) -> Case:
        while open_from(day := calendar.local(when).date()) != day:  # the month has closed
            when -= calendar.DAY
        site = stage.site(network)
        values = {"access_contract": site.details.access_contract, **stage.customer(site), **typed}
        return stage.start("switch", stage.rival(site), when, site, **values)

    def working_day(months: int, number: int) -> datetime:
        return stage.on(calendar.working_day(calendar.add_months(stage.today, months), number))

    for months in (-4, -2):  # one that is done, and one in its first month
        stage.then(request(working_day(months, 3)), "accept", working_day(months + 1, 12))
    for network in (*stage.networks, *stage.networks[:1] * 2):
        request(working_day(-1, 8), network)
    opposed = request(working_day(-1, 9))
    stage.then(
        opposed, "oppose", working_day(0, 1), objection="1", free_on=calendar.add_months(stage.today, 6)
    )
    stage.then(request(stage.ago(2)), "cancel", stage.ago(1))
    request(stage.ago(1), access_contract="A-MISTYPED")
    request(at)
    for network in stage.networks:
        request(at, network, access_contract="000")
    plants = PointDetails.objects.current().filter(kind=PointKind.REGULATED_INJECTION)
    for site in [sites.of(each.point_id) for each in plants[:1]]:
        with_contract = f"I{site.point_id:07d}"
        stage.amend(site, access_contract=with_contract)
        stage.start(
            "switch",
            stage.suppliers[0],
            working_day(-1, 10),
            site,
            access_contract=with_contract,
            **stage.customer(site),
        )
    processes.catch_up(at)
