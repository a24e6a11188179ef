"""Five invented areas: last month billed, and the first week of this month settled."""

from collections.abc import Callable
from datetime import datetime, time

from apps.core.models import OPERATOR
from apps.core.rules import calendar, quarters
from apps.core.services import demo
from apps.fskar import jobs
from apps.fskar.rules import invented
from apps.runs.services import scripted

TSOS = {"UPLAND": "Upland Grid", "COASTAL": "Coastal Transmission", "ALPINE": "Alpine Networks"}
AREAS = {
    "UPLAND-N": ("UPLAND", "UPLAND"),
    "UPLAND-S": ("UPLAND", "UPLAND"),
    "COAST": ("COAST", "COASTAL"),
    "DELTA/ISLES": ("COAST", "COASTAL"),
    "ALPS": ("ALPS", "ALPINE"),
}
LINK = ("SEA CABLE", "UPLAND-N", "COAST")


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Settling between TSOs")
    today = quarters.day_of(at)
    month, this_month = calendar.add_months(today, -1), today.replace(day=1)
    parties = [f"{party},{name} {demo.LABEL},tso" for party, name in TSOS.items()]
    parties.append(f"FSKAR,Settlement entity {demo.LABEL},fskar_coordinator")
    scripted.load("parties.csv", "\n".join(["id,name,roles", *parties]), by=OPERATOR, at=at)
    for name, data in invented.tables(AREAS, month, today, link=LINK, zoned="COAST").items():
        scripted.load(name, data, by=OPERATOR, at=at)
    scripted.publish(
        jobs.MONTHLY, {"month": f"{month:%Y-%m}"}, at=min(at, calendar.instant(this_month, time(11)))
    )
    for day in calendar.days(this_month, today - calendar.DAY)[:7]:
        scripted.publish(jobs.DAILY, {"day": day}, at=calendar.instant(day + calendar.DAY, time(10)))
    for party in ("FSKAR", "UPLAND"):
        demo.add_account(party)
