"""What the demos of the customer processes share, and a few readings. All of it is invented."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

from apps.core.models import OPERATOR, Actor, Level, Party, Role
from apps.core.rules import calendar
from apps.core.services import demo, facts
from apps.core.services.parameters import Parameters
from apps.metering.models import Network, PointDetails
from apps.points.models import Case
from apps.points.services import acting, processes, sites
from apps.points.services.climate import Climate
from apps.points.services.history import History
from apps.points.services.sites import Site

STREETS = ("Rue des Exemples", "Allée Imaginaire", "Chemin du Modèle")


class Stage:
    """Plays the parties' parts on the invented market's points, each point once."""

    def __init__(self, at: datetime) -> None:
        self.at, self.today = at, calendar.local(at).date()
        self.networks = list(
            Network.objects.current().order_by("operator").values_list("operator", flat=True)
        )
        self.suppliers = list(Party.objects.with_role(Role.GAS_SUPPLIER).values_list("id", flat=True))
        homes = PointDetails.objects.current().filter(profile="HI", point__steps=None).order_by("point_id")
        self._free = {
            each: list(homes.filter(network=each).values_list("point", flat=True)[:20])
            for each in self.networks
        }

    def site(self, network: str = "") -> Site:
        return sites.of(self._free[network or self.networks[0]].pop(0))

    def ago(self, days: int) -> datetime:
        return self.at - timedelta(days=days)

    def on(self, day: date) -> datetime:
        return min(self.at, calendar.instant(day, time(9, 30)))

    def supplier(self, site: Site) -> str:
        return site.supplier_on(self.today) or self.suppliers[0]

    def rival(self, site: Site) -> str:
        others = [each for each in self.suppliers if each != self.supplier(site)]
        return others[site.point_id % len(others)]

    def customer(self, site: Site) -> dict[str, str]:
        return {
            "contact": f"Customer {site.point_id} {demo.LABEL}",
            "street": STREETS[site.point_id % len(STREETS)],
            "street_number": str(site.point_id % 90 + 1),
            "postcode": "0000",
            "town": "Exempleville",
            "phone": "00 00 00",
            "agent": f"Switching desk {demo.LABEL}",
            "agent_phone": "00 00 01",
        }

    def index(self, site: Site, day: date, times: int = 1) -> dict[str, Any]:
        """A reading in line with the point's history, or that many times the gas."""
        history = History(site, Climate(Parameters()))
        last = history.up_to(day)[-1]
        wh = history.expected(history.up_to(day), last.day, day)[0] or 0
        turns, litres = divmod(last.restart + last.as_litres(wh * times) // 1000 * 1000, site.capacity)
        return {"day": day, "litres": litres, "unit": "1", "quality": "M", "rollover": bool(turns)}

    def amend(self, site: Site, **values: Any) -> None:
        site.amend(facts.open_revision("The demo", by=OPERATOR, at=self.at), **values)

    def start(self, name: str, party: str, at: datetime, site: Site, **typed: Any) -> Any:
        action = processes.OPENINGS[name]
        values = {**action.suggestions(None, calendar.local(at).date()), "idpc": site.idpc, **typed}
        return acting.do(action, None, values, by=_actor(party), at=at).case

    def then(self, case: Case, name: str, at: datetime, **typed: Any) -> None:
        action = next(each for each in processes.PROCESSES[case.process].replies if each.name == name)
        values = {**action.suggestions(case, calendar.local(at).date()), **typed}
        acting.do(action, case, values, by=_actor(getattr(case, action.side)), at=at)


def _actor(party: str) -> Actor:
    return Actor(party=Party.objects.get(id=party), level=Level.APPROVER)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Opening gas customers' cases")
    stage = Stage(at)
    for party, name, role in (
        ("REGULATOR", "Regulator", Role.REGULATOR),
        ("MINISTRY", "Ministry", Role.MINISTRY),
    ):
        if not Party.objects.with_role(role).exists():
            Party.objects.create(id=party, name=f"{name} {demo.LABEL}", roles=[role.value])
            demo.add_account(party)
    for times in (1, 40):
        site = stage.site()
        read = stage.index(site, stage.today - timedelta(days=3), times)
        stage.start("reading", site.network_id, stage.ago(2), site, **read)
