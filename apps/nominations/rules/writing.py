"""Writes the documents that the portal sends, in either dialect."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from xml.sax.saxutils import escape, quoteattr

from apps.core.rules import amounts, calendar, quarters
from apps.nominations.rules import reading
from apps.nominations.rules.documents import Code, Codes, Curve, Dialect, Document, Reason

OPERATOR_ROLE, PARTY_ROLE = "A04", "A08"
PARTY_SCHEDULE, AREA_SCHEDULE, INTERMEDIATE, FINAL = "A01", "A04", "A07", "A08"
ACTIVE_POWER = "8716867000016"
VERSION = re.compile("[1-9][0-9]{0,2}")

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NAMESPACES = {
    "Schedule_MarketDocument": "451-2:scheduledocument:5:2",
    "Acknowledgement_MarketDocument": "451-1:acknowledgementdocument:8:1",
    "AnomalyReport_MarketDocument": "451-2:anomalydocument:5:3",
    "Confirmation_MarketDocument": "451-2:confirmationdocument:5:3",
}


@dataclass(frozen=True)
class Original:
    """The schedule from which a series comes."""

    sender: str
    identification: str
    version: int


@dataclass(frozen=True)
class Writer:
    """One document's envelope. An element is named in ESS, then in CIM; empty where it has no name."""

    dialect: str
    identification: str
    sender: str
    receiver: str
    at: datetime
    codes: Codes

    def schedule(self, day: date, version: int, curves: Iterable[Curve]) -> bytes:
        between_areas = self.sender in (self.codes.coordinator, self.codes.neighbour)
        return self._document(
            ("ScheduleMessage", "Schedule_MarketDocument"),
            self._value("MessageVersion", "revisionNumber", version),
            self._value("MessageType", "type", AREA_SCHEDULE if between_areas else PARTY_SCHEDULE),
            self._value("ProcessType", "process.processType", "A01"),
            self._value("ScheduleClassificationType", "process.classificationType", "A01"),
            self._parties(),
            self._created(),
            self._interval("ScheduleTimeInterval", "schedule_Time_Period.timeInterval", day),
            self._code("", "domain.mRID", self.codes.area),
            *(self._group("ScheduleTimeSeries", "TimeSeries", self._series(each, day)) for each in curves),
        )

    def acknowledgement(self, received: Document, reasons: Iterable[Reason]) -> bytes:
        created = reading.instant(received.created)
        return self._document(
            ("AcknowledgementMessage", "Acknowledgement_MarketDocument"),
            self._created(),
            self._parties(),
            self._value(
                "ReceivingMessageIdentification", "received_MarketDocument.mRID", received.identification[:60]
            ),
            self._value(
                "ReceivingMessageVersion",
                "received_MarketDocument.revisionNumber",
                received.version if VERSION.fullmatch(received.version) else "",
            ),
            self._value("", "received_MarketDocument.createdDateTime", _seconds(created) if created else ""),
            self._reasons(reasons),
        )

    def anomaly_report(self, day: date, anomalies: Iterable[tuple[Original, Curve]]) -> bytes:
        return self._document(
            ("AnomalyReport", "AnomalyReport_MarketDocument"),
            self._created(),
            self._parties(),
            self._interval("ScheduleTimeInterval", "schedule_Time_Period.timeInterval", day),
            self._code("", "domain.mRID", self.codes.area),
            *(
                self._group(
                    "TimeSeriesAnomaly",
                    "Anomaly_MarketDocument",
                    self._code("MessageSenderIdentification", "marketParticipant.mRID", original.sender),
                    self._value("SendersMessageIdentification", "mRID", original.identification),
                    self._value("SendersMessageVersion", "revisionNumber", original.version),
                    self._group("", "TimeSeries", self._series(curve, day)),
                )
                for original, curve in anomalies
            ),
        )

    def confirmation(
        self,
        day: date,
        original: Original | None,
        reason: Reason,
        confirmed: Sequence[Curve],
        imposed: Sequence[Curve],
        *,
        final: bool,
    ) -> bytes:
        return self._document(
            ("ConfirmationReport", "Confirmation_MarketDocument"),
            self._value("MessageType", "type", FINAL if final else INTERMEDIATE),
            self._created(),
            self._parties(),
            self._interval("ScheduleTimeInterval", "schedule_Period.timeInterval", day),
            self._value(
                "ConfirmedMessageIdentification",
                "confirmed_MarketDocument.mRID",
                original and original.identification,
            ),
            self._value(
                "ConfirmedMessageVersion",
                "confirmed_MarketDocument.revisionNumber",
                original and original.version,
            ),
            self._code("", "domain.mRID", self.codes.area),
            self._reasons([reason]),
            *(
                self._group("ImposedTimeSeries", "Imposed_TimeSeries", self._series(each, day, "Imposed"))
                for each in imposed
            ),
            *(
                self._group("TimeSeriesConfirmation", "Confirmed_TimeSeries", self._series(each, day))
                for each in confirmed
            ),
        )

    @property
    def _is_ess(self) -> bool:
        return self.dialect == Dialect.ESS

    def _document(self, names: tuple[str, str], *parts: str) -> bytes:
        root = names[not self._is_ess]
        marks = 'DtdVersion="2" DtdRelease="3"' if self._is_ess else f'xmlns="{namespace(root)}"'
        body = self._value("MessageIdentification", "mRID", self.identification) + "".join(parts)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} {marks}>\n{body}</{root}>\n'.encode()

    def _value(self, ess: str, cim: str, value: object, attributes: str = "") -> str:
        if not value or not (ess if self._is_ess else cim):
            return ""
        text = _NOT_XML.sub(" ", str(value))
        return (
            f"<{ess} v={quoteattr(text)}{attributes}/>\n"
            if self._is_ess
            else f"<{cim}{attributes}>{escape(text)}</{cim}>\n"
        )

    def _code(self, ess: str, cim: str, eic: str) -> str:
        return self._value(ess, cim, eic[:16], ' codingScheme="A01"')

    def _group(self, ess: str, cim: str, *parts: str) -> str:
        name = ess if self._is_ess else cim
        return f"<{name}>\n{''.join(parts)}</{name}>\n" if name else "".join(parts)

    def _created(self) -> str:
        return self._value("MessageDateTime", "createdDateTime", _seconds(self.at))

    def _parties(self) -> str:
        operators = (self.codes.coordinator, self.codes.neighbour)
        return "".join(
            self._code(f"{side}Identification", f"{side.lower()}_MarketParticipant.mRID", eic)
            + self._value(
                f"{side}Role",
                f"{side.lower()}_MarketParticipant.marketRole.type",
                OPERATOR_ROLE if eic in operators else PARTY_ROLE,
            )
            for side, eic in (("Sender", self.sender), ("Receiver", self.receiver))
        )

    def _interval(self, ess: str, cim: str, day: date) -> str:
        start, end = (f"{quarters.midnight(each):%Y-%m-%dT%H:%MZ}" for each in (day, day + calendar.DAY))
        return (
            f'<{ess} v="{start}/{end}"/>\n'
            if self._is_ess
            else f"<{cim}><start>{start}</start><end>{end}</end></{cim}>\n"
        )

    def _reasons(self, reasons: Iterable[Reason]) -> str:
        return "".join(
            self._group(
                "Reason",
                "Reason",
                self._value("ReasonCode", "code", code),
                self._value("ReasonText", "text", text[:512]),
            )
            for code, text in reasons
        )

    def _series(self, curve: Curve, day: date, prefix: str = "Senders") -> str:
        out_area, in_area = self.codes.areas(curve.trade.flow)
        period = self._group(
            "Period",
            "Period",
            self._interval("TimeInterval", "timeInterval", day),
            self._value("Resolution", "resolution", "PT15M"),
            self._points(curve),
        )
        reasons = self._reasons(curve.reasons)
        return "".join(
            [
                self._value(f"{prefix}TimeSeriesIdentification", "mRID", curve.identification),
                self._value(f"{prefix}TimeSeriesVersion", "version", curve.version),
                self._value("BusinessType", "businessType", curve.business_type),
                self._value("Product", "product", ACTIVE_POWER),
                self._value("ObjectAggregation", "objectAggregation", "A01"),
                self._code("InArea", "in_Domain.mRID", in_area),
                self._code("OutArea", "out_Domain.mRID", out_area),
                self._code("InParty", "in_MarketParticipant.mRID", curve.trade.in_party),
                self._code("OutParty", "out_MarketParticipant.mRID", curve.trade.out_party),
                self._value("MeasurementUnit", "measurement_Unit.name", "MAW"),
                period + reasons,
            ]
        )

    def _points(self, curve: Curve) -> str:
        if self._is_ess:
            point = '<Interval><Pos v="{}"/><Qty v="{}"/>{}</Interval>\n'
        else:
            point = "<Point><position>{}</position><quantity>{}</quantity>{}</Point>\n"
        more, less = (self._reasons([Reason(code)]) for code in (Code.INCREASED, Code.DECREASED))
        sent = curve.watts if curve.nominated is None else curve.nominated
        return "".join(
            point.format(position, megawatts(watts), "" if watts == own else more if watts > own else less)
            for position, (watts, own) in enumerate(zip(curve.watts.tolist(), sent.tolist(), strict=True), 1)
        )


def namespace(root: str) -> str:
    return f"urn:iec62325.351:tc57wg16:{_NAMESPACES[root]}" if root in _NAMESPACES else ""


def megawatts(watts: int) -> str:
    """Nominations go in whole kW (7.2.2)."""
    return amounts.fixed(watts // 1000, 3)


def _seconds(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
