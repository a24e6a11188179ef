"""Invented changes of profile and of power, one at each step."""

from collections.abc import Callable
from datetime import datetime

from apps.core.rules import calendar
from apps.core.services import demo
from apps.points.demo import Stage
from apps.points.models import Case
from apps.points.services import processes


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    stage = Stage(at)

    def declare() -> Case:
        site = stage.site()
        return stage.start("profile-declaration", site.network_id, stage.ago(2), site, profile="HC")

    def request(accelerated: bool = False) -> Case:
        site, when = stage.site(), stage.ago(3)
        index = stage.index(site, calendar.local(when).date())
        more = {"procedure": "2", "read_on": index["day"], "litres": index["litres"]} if accelerated else {}
        motive = "The ground floor has become an office."
        return stage.start(
            "profile-request", stage.supplier(site), when, site, profile="PC", motive=motive, **more
        )

    declare()
    stage.then(declare(), "contest", stage.ago(1), motive="One family lives in the whole house.")
    request()
    for accelerated in (False, True):
        stage.then(request(accelerated), "change", stage.ago(1))
    site = stage.site()
    stage.start(
        "power",
        site.network_id,
        at,
        site,
        installed_w=32_000,
        **stage.index(site, stage.today - calendar.DAY),
    )
    processes.catch_up(at)
