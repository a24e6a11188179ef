"""Invented service orders, one at each step."""

from collections.abc import Callable
from datetime import datetime, timedelta

from apps.core.services import demo
from apps.points.demo import Stage
from apps.points.services import processes
from apps.points.services.sites import Site


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    stage = Stage(at)

    def move_out(days_ago: int, answer: str = "", notice: int = 0) -> Site:
        site, day = stage.site(), stage.today + timedelta(days=notice - days_ago)
        case = stage.start("move-out", stage.supplier(site), stage.ago(days_ago + 1), site, day=day)
        if answer:
            stage.then(case, answer, stage.ago(days_ago))
        return site

    move_out(0, notice=12)
    move_out(2, "plan", notice=6)
    move_out(3, "confirm")
    move_out(30, "confirm")  # it has fallen to the default supplier
    left = move_out(5, "confirm")
    stage.start(
        "move-in", stage.rival(left), stage.ago(1), left, access_contract="000", **stage.customer(left)
    )
    for status, days in (("1", 9), ("2", -1)):
        site, day = stage.site(), stage.today + timedelta(days=days)
        stage.start(
            "cut",
            site.network_id,
            stage.ago(1),
            site,
            date_status=status,
            day=day,
            back_on=day + timedelta(days=3),
        )
    processes.catch_up(at)
