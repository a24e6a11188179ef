"""Invented switches, one at each step that today's date allows."""

from collections.abc import Callable
from datetime import datetime

from apps.core.rules import calendar
from apps.core.services import demo
from apps.metering.models import PointDetails
from apps.metering.rules.points import PointKind
from apps.points.demo import Stage
from apps.points.models import Case
from apps.points.services import processes, sites
from apps.switching.rules.timetable import open_from


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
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
