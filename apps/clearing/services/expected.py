"""The files that a stage expects: from whom, by when, and what became of each (Gas Code 3.2.8, 3.4)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime

from apps.clearing import parameters
from apps.clearing.models import DailyImbalance, HourlyImbalance, Nomination
from apps.clearing.rules import lateness, names
from apps.clearing.rules.stages import Stage
from apps.core.rules import calendar, gasdays
from apps.core.services.parameters import Parameter
from apps.exchange.models import Message, Status
from apps.metering.models import Monthly, NetworkCurve, SupplierCurve
from apps.metering.rules import curves
from apps.metering.services import loads
from apps.metering.services.zone import Zone
from apps.quantity_splits.rules.trades import LIST_FILE, Side
from apps.quantity_splits.services import month as splits
from apps.quantity_splits.services import timetable

SUBSTITUTED = "The month before takes its place."
BLOCKS = "A run is refused without it."


@dataclass
class Expected:
    file: str
    party: str
    codes: tuple[str, ...]  # the penalties for its lateness
    deadline: date
    present: bool  # some version is stored
    otherwise: str  # what a run does without it
    versions: list[Message] = field(default_factory=list)  # taken, the first first
    received: Message | None = None  # the first of them at this stage
    alias: str = ""  # another name under which it may come

    @property
    def due_at(self) -> datetime:
        return gasdays.start_of(self.deadline)

    def days_late(self, stage: Stage, at: datetime) -> int:
        return lateness.days_late(self.deadline, min(self.received.at if self.received else at, stage.closes))


def deadline(zone: Zone, stage: Stage, days: tuple[Parameter[int], Parameter[int]]) -> date:
    number = zone.snapshot.parameters.get(days[bool(stage.earlier)], stage.held_in.first)
    return calendar.working_day(stage.held_in.first, number)


def files(zone: Zone, stage: Stage, grt: str) -> list[Expected]:
    """A stage after the first expects the month's measurements again, and not its list and forms."""
    expected = [] if stage.earlier else list(_before_the_month(zone, grt))
    expected += [*_from_the_grt(zone, stage, grt), *_from_the_grds(zone, stage)]
    taken = Message.objects.filter(
        period=zone.month.first, status=Status.TAKEN, revision__lte=zone.snapshot.revision
    )
    by_subject = defaultdict(list)
    for message in taken.defer("notes", "problems"):
        by_subject[message.subject].append(message)
    for each in expected:
        if not each.versions:
            each.versions = by_subject[each.file] + (by_subject[each.alias] if each.alias else [])
        each.versions.sort(key=lambda message: (message.at, message.id))
        at_this_stage = (one for one in each.versions if stage.opens is None or one.at >= stage.opens)
        each.received = next(at_this_stage, None) if each.present else None
    return expected


def _before_the_month(zone: Zone, grt: str) -> Iterator[Expected]:
    snapshot, month = zone.snapshot, zone.month
    due = timetable.of(month, snapshot.parameters).final
    listed = splits.latest_list(snapshot)
    present = listed is not None and listed.month == month.first
    otherwise = "The last list takes its place." if listed else BLOCKS
    yield Expected(LIST_FILE.format(month=month.code), grt, ("P1",), due, present, otherwise)
    for trade in splits.declared(snapshot):
        otherwise = (
            "The Clearing has decided the trade." if trade.decided else "Its counterpart retains nothing."
        )
        for side in Side:
            file, present = trade.file(side, month.code), trade.form(side) is not None
            yield Expected(file, trade.sender(side), ("P2",), due, present, otherwise)


def _stored(zone: Zone, model: type[Monthly], **key: str) -> tuple[bool, str]:
    earlier = zone.snapshot.monthly(model, -1, **key)
    return zone.snapshot.monthly(model, **key) is not None, SUBSTITUTED if earlier else BLOCKS


def _from_the_grt(zone: Zone, stage: Stage, grt: str) -> Iterator[Expected]:
    snapshot, code, due = zone.snapshot, zone.month.code, deadline(zone, stage, parameters.GRT_DEADLINES)
    for network in zone.historical:
        stored = _stored(zone, NetworkCurve, network=network)
        yield Expected(loads.network_file(zone, network), grt, ("P3",), due, *stored)
    for model, file, codes, penalties in (
        (HourlyImbalance, names.HOURLY_IMBALANCE, ("P4", "P7"), "HI and CI"),
        (DailyImbalance, names.DAILY_IMBALANCE, ("P4", "P6", "P7"), "DI"),
    ):
        otherwise = f"{penalties} penalties and adjustment energy are not billed."
        yield Expected(
            file.format(month=code), grt, codes, due, snapshot.monthly(model) is not None, otherwise
        )
    listed = splits.latest_list(snapshot)
    for supplier in listed.primary if listed else []:
        file = names.NOMINATIONS.format(supplier=supplier, month=code)
        yield Expected(file, grt, ("P5",), due, *_stored(zone, Nomination, supplier=supplier))


def _from_the_grds(zone: Zone, stage: Stage) -> Iterator[Expected]:
    due = deadline(zone, stage, parameters.GRD_DEADLINES)
    for row in zone.connectors:
        if row.month >= zone.month.plus(-1).first:
            file, present = loads.connector_file(zone, row), row.month == zone.month.first
            alias = loads.connector_file(zone, row, other_way=True)
            yield Expected(file, row.sender_id, ("P8",), due, present, SUBSTITUTED, alias=alias)
    listed = splits.latest_list(zone.snapshot)
    for network, supplier in sorted(zone.awaited(listed.primary + listed.secondary if listed else [])):
        stored = _stored(zone, SupplierCurve, network=network, supplier=supplier)
        yield Expected(loads.supplier_file(zone, (network, supplier)), network, ("P8",), due, *stored)

    sold = {each.id for each in zone.metered}
    candidates = zone.metered + [each for each in zone.regulated if each.id not in sold]
    points = [each for each in candidates if each.is_injection or zone.needed_hours(each).any()]
    sources = {point.id: zone.point_sources(point) for point in points}
    messages = Message.objects.filter(revision__in=set().union(*sources.values())).defer("notes", "problems")
    by_revision = {message.revision_id: message for message in messages}
    for point in points:
        gaps = zone.point_curve(point)[0] == curves.MISSING
        needed = gaps & zone.needed_hours(point)
        unfilled = needed & (zone.earlier_point_curve(point)[0] == curves.MISSING) if needed.any() else needed
        yield Expected(
            loads.point_file(zone, point),
            point.network,
            # Task 12 names the injection curves, and not the curves of customers.
            ("P8",) if point.is_injection else (),
            due,
            not needed.any() and not gaps.all(),
            BLOCKS if unfilled.any() else SUBSTITUTED if needed.any() else "It serves only as a check.",
            [by_revision[source] for source in sources[point.id] if source in by_revision],
        )
