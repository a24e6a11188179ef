"""Reads the documents of ESS 2.3 and of its successor, IEC 62325-451."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime
from functools import lru_cache

from lxml import etree

from apps.core.rules import calendar, quarters
from apps.core.rules.words import quoted
from apps.exchange.rules import markup
from apps.exchange.rules.markup import Element
from apps.exchange.rules.problems import refusal, too_large
from apps.nominations.rules.documents import Dialect, Document, Period, Reason, Sort, Written

MOST_SERIES = 2000
ROOTS = {
    "ScheduleMessage": (Dialect.ESS, Sort.SCHEDULE),
    "StatusRequest": (Dialect.ESS, Sort.STATUS_REQUEST),
    "AcknowledgementMessage": (Dialect.ESS, Sort.ACKNOWLEDGEMENT),
    "AnomalyReport": (Dialect.ESS, Sort.ANOMALY),
    "ConfirmationReport": (Dialect.ESS, Sort.CONFIRMATION),
    "Schedule_MarketDocument": (Dialect.CIM, Sort.SCHEDULE),
    "StatusRequest_MarketDocument": (Dialect.CIM, Sort.STATUS_REQUEST),
    "Acknowledgement_MarketDocument": (Dialect.CIM, Sort.ACKNOWLEDGEMENT),
    "AnomalyReport_MarketDocument": (Dialect.CIM, Sort.ANOMALY),
    "Confirmation_MarketDocument": (Dialect.CIM, Sort.CONFIRMATION),
}
# Each field's names in either dialect. No name means two things, so one reader serves both.
_HEADER = {
    "identification": ("MessageIdentification", "mRID"),
    "version": ("MessageVersion", "revisionNumber"),
    "type": ("MessageType", "type"),
    "process": ("ProcessType", "process.processType"),
    "sender": ("SenderIdentification", "sender_MarketParticipant.mRID"),
    "sender_role": ("SenderRole", "sender_MarketParticipant.marketRole.type"),
    "receiver": ("ReceiverIdentification", "receiver_MarketParticipant.mRID"),
    "created": ("MessageDateTime", "createdDateTime"),
    "interval": (
        *("ScheduleTimeInterval", "RequestedTimeInterval"),
        *("schedule_Time_Period.timeInterval", "schedule_Period.timeInterval"),
    ),
    "domain": ("domain.mRID",),
}
_SERIES = {  # not translated
    "identification": ("SendersTimeSeriesIdentification", "ImposedTimeSeriesIdentification", "mRID"),
    "version": ("SendersTimeSeriesVersion", "ImposedTimeSeriesVersion", "version"),
    "business_type": ("BusinessType", "businessType"),
    "product": ("Product", "product"),
    "in_area": ("InArea", "in_Domain.mRID"),
    "out_area": ("OutArea", "out_Domain.mRID"),
    "in_party": ("InParty", "in_MarketParticipant.mRID"),
    "out_party": ("OutParty", "out_MarketParticipant.mRID"),
    "agreement": ("CapacityAgreementIdentification", "marketAgreement.mRID"),
    "unit": ("MeasurementUnit", "measurement_Unit.name"),
    "curve_type": ("curveType",),
}
_PERIOD = {"interval": ("TimeInterval", "timeInterval"), "resolution": ("Resolution", "resolution")}
_REASON = {"code": ("ReasonCode", "code"), "text": ("ReasonText", "text")}
_SERIES_TAGS = (
    *("ScheduleTimeSeries", "TimeSeriesAnomaly", "TimeSeriesConfirmation", "ImposedTimeSeries"),
    *("TimeSeries", "Confirmed_TimeSeries", "Imposed_TimeSeries"),
)
_PADDING = re.compile("^0+(?=[0-9])")
_CREATED = re.compile(r"""(?:MessageDateTime\s+v\s*=\s*["']|createdDateTime\s*>)\s*([^"'<]{1,40})""")
_SENDER = re.compile(
    r"""(?:<SenderIdentification\s[^>]{0,60}?\bv\s*=\s*["']|sender_MarketParticipant\.mRID[^>]{0,60}>)\s*([\w-]{16})"""
)


def read(data: bytes) -> Document:
    """Refuses only what is no such document. What is wrong inside one is for the acknowledgement to say."""
    root = markup.parse(data)
    if markup.name(root) not in ROOTS:
        raise refusal(
            f"{quoted(markup.name(root))} is not a document of ESS or IEC 62325-451.", markup.line(root)
        )
    dialect, sort = ROOTS[markup.name(root)]
    header = _fields(root, _HEADER)
    for part in markup.children(root, "AttributeInstanceComponent"):  # how CIM's status request names its day
        if "interval" in markup.value(part, "attribute").lower():
            header["interval"] = markup.value(part, "attributeValue")
    elements = list(root.iter(*(f"{{*}}{tag}" for tag in _SERIES_TAGS)))
    if len(elements) > MOST_SERIES:
        raise too_large("The number of time series", f"{MOST_SERIES:,}")
    series = [
        Written(
            **_fields(each, _SERIES), periods=[_period(p, dialect) for p in markup.children(each, "Period")]
        )
        for each in elements
    ]
    reasons = [Reason(**_fields(each, _REASON)) for each in markup.children(root, "Reason")]
    return Document(dialect, sort, **header, series=series, reasons=reasons)


def _fields(element: Element, names: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    found = {
        markup.name(child): child
        for child in element.iterchildren(*(f"{{*}}{tag}" for tags in names.values() for tag in tags))
    }
    texts = {
        field: next((_text(found[tag]) for tag in tags if tag in found), "") for field, tags in names.items()
    }
    if "version" in texts:  # some software pads it, as in the file's name
        texts["version"] = _PADDING.sub("", texts["version"])
    return texts


def _text(element: Element) -> str:
    if len(element):
        return f"{markup.value(element, 'start')}/{markup.value(element, 'end')}"
    return (element.get("v") or element.text or "").strip()


@lru_cache(maxsize=16)
def _paths(dialect: Dialect, namespace: str) -> list[etree.XPath]:
    """libxml2 collects the points: a Python object for each would take most of a schedule's time."""
    if dialect == Dialect.ESS:
        paths = ["n:Interval/n:Pos/@v", "n:Interval/n:Qty/@v", "count(n:Interval)"]
    else:
        paths = ["n:Point/n:position/text()", "n:Point/n:quantity/text()", "count(n:Point)"]
    if not namespace:
        return [etree.XPath(path.replace("n:", ""), smart_strings=False) for path in paths]
    return [etree.XPath(path, namespaces={"n": namespace}, smart_strings=False) for path in paths]


def _period(element: Element, dialect: Dialect) -> Period:
    namespace = str(element.tag).rpartition("}")[0][1:]
    positions, quantities, points = (path(element) for path in _paths(dialect, namespace))
    if not len(positions) == len(quantities) == points:
        point, position, quantity = (
            ("Interval", "Pos", "Qty") if dialect == Dialect.ESS else ("Point", "position", "quantity")
        )
        positions, quantities = (
            [markup.value(each, part) for each in markup.children(element, point)]
            for part in (position, quantity)
        )
    return Period(**_fields(element, _PERIOD), positions=positions, quantities=quantities)


def instant(text: str) -> datetime | None:
    """These formats count in UTC, so that is what a time without a zone means."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    if not calendar.YEARS[0] < moment.year < calendar.YEARS[-1]:
        return None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def interval(text: str) -> tuple[datetime, datetime] | None:
    first, _, second = text.partition("/")
    start, end = instant(first), instant(second)
    return (start, end) if start and end and start < end else None


def day(text: str) -> date | None:
    """The local day that an interval covers exactly."""
    if span := interval(text):
        first = quarters.day_of(span[0])
        if span == (quarters.midnight(first), quarters.midnight(first + calendar.DAY)):
            return first
    return None


def created(head: bytes) -> datetime | None:
    """The time in a document's header, from the start of its file."""
    found = _CREATED.search(markup.decoded(head[:8192]))
    return instant(found[1]) if found else None


def sender(head: bytes) -> str:
    """The sender's code, likewise."""
    found = _SENDER.search(markup.decoded(head[:8192]))
    return found[1] if found else ""
