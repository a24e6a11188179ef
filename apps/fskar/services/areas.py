"""Which areas and links exist on a day, whose they are, and who may send their rows."""

from datetime import date

import pandas as pd

from apps.core.models import Fact, Party, Role
from apps.core.rules import calendar, quarters
from apps.core.rules.errors import Forbidden
from apps.core.services import bulk, facts
from apps.core.services.parameters import Parameters
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.fskar import parameters
from apps.fskar.models import Area, Link
from apps.fskar.rules import day as rules


def known(names: list[str]) -> dict[str, str]:
    return {name: name for name in Area.objects.current().values_list("area", flat=True)}


def known_links(names: list[str]) -> dict[str, str]:
    return {name: name for name in Link.objects.current().values_list("link", flat=True)}


def tsos() -> list[str]:
    return list(Party.objects.with_role(Role.TSO).values_list("id", flat=True))


class Register:
    """The areas and links as they stood at a revision."""

    def __init__(self, revision: int, tso_ids: list[str]) -> None:
        self.versions = list(Area.objects.as_of(revision).order_by("area", "valid_from"))
        self.names = sorted({each.area for each in self.versions})
        self.links = list(Link.objects.as_of(revision).order_by("valid_from", "link"))
        self._namesakes = {each.upper(): each for each in tso_ids}

    def versions_on(self, day: date) -> list[Area]:
        latest = {each.area: each for each in self.versions if each.valid_from <= day}
        return [latest[name] for name in self.names if name in latest and not latest[name].has_left]

    def exempt_on(self, day: date) -> list[Link]:
        latest = {each.link: each for each in self.links if each.valid_from <= day}
        return [latest[name] for name in sorted(latest) if latest[name].exempt]

    def on(self, day: date) -> list[rules.Area]:
        return [
            rules.Area(
                each.area, each.block, each.k_kw_per_hz, each.tso_id or self._namesakes.get(each.area, "")
            )
            for each in self.versions_on(day)
        ]


def require_own(rows: pd.DataFrame, receipt: Receipt) -> None:
    register = Register(receipt.revision.id, tsos())
    for day, own in rows.groupby(rows["start"].dt.tz_convert(calendar.LUXEMBOURG).dt.date):
        # An area that joins or leaves has a schedule just outside its days.
        owners = {
            area.name: area.tso
            for near in (day - calendar.DAY, day + calendar.DAY, day)
            for area in register.on(near)
        }
        for row in own[own["area"].map(owners) != receipt.by.party_id].head(1).itertuples():
            raise Forbidden(f"Line {row.line}: {row.area} is not an area of {receipt.by} on {day}.")


def require_own_link(rows: pd.DataFrame, receipt: Receipt) -> None:
    """One end sends a link's exchanges, so that neither overwrites the other's."""
    senders = dict(Link.objects.current().values_list("link", "from_area"))
    require_own(rows.assign(area=rows["link"].map(senders)), receipt)


def check_links(rows: pd.DataFrame, receipt: Receipt) -> None:
    new, add = rows[rows["line"] > 0], receipt.findings.add_rows
    add(new[new["from_area"] == new["to_area"]], "to_area", lambda row: "A link joins two different areas.")
    ends = rows.drop_duplicates(["link", "from_area", "to_area"])
    add(
        new[new["link"].isin(ends.loc[ends.duplicated("link"), "link"])],
        "link",
        lambda row: f"Every row of {row.link} must have the same from_area and the same to_area.",
    )


def require_designated(rows: pd.DataFrame, receipt: Receipt) -> None:
    settings = Parameters()
    for day in sorted(set(map(quarters.day_of, rows["start"]))):
        if settings.find(parameters.FREQUENCY_TSO, day) != receipt.by.party_id:
            raise Forbidden(f"{receipt.by} is not the TSO designated to send the frequency of {day}.")


def store_exchanges(model: type[Fact], name: str, rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    """A day's file repeats its neighbours' schedules without their measurements, which must not be lost."""
    key, values = ["start", name], ["scheduled_w", "measured_wh"]
    rows = rows.reset_index(drop=True)
    if len(partial := rows.loc[rows[values].isna().any(axis=1), "start"]):
        stored = bulk.read_matching(model.objects.current(), "start", partial, *key, *values)
        rows[values] = rows[values].fillna(rows[key].merge(stored, on=key, how="left")[values])
    return tables.merge(model, rows, key, receipt)
