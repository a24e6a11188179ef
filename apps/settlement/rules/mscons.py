"""Reads quarter-hour meter values from MSCONS, EDIFACT's report of metered consumption."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

import numpy as np

from apps.core.rules import quarters, slots
from apps.core.rules.amounts import Ints
from apps.core.rules.words import quoted
from apps.exchange.rules import fields, instants, limits
from apps.exchange.rules.problems import Findings, refusal, too_large
from apps.exchange.rules.spelling import Style
from apps.settlement.rules import edifact, series

FILE_BYTES = 128 * limits.MB
LOCATION = fields.Code("a supply point's number", upper=True)
FAULTS_SHOWN = 10  # of each sort in a curve, so that one sort doesn't crowd out another
_MEASURED, _UNUSABLE = "220", "20"
_UNITS = {"KWH": series.KWH, "KWT": series.KW}
_OBIS = re.compile(r"1-[0-9a-z]{1,3}:([0-9]{1,3})\.([0-9]{1,3})\.[0-9a-z]{1,3}(?:\*[0-9]{1,3})?")
_MEAN_POWER = ("4", "5", "24", "25")  # OBIS value group D; the others that a load curve uses are energy


@dataclass
class Reading:
    line: int
    watts: int
    qualifier: str
    start: datetime | None = None
    end: datetime | None = None


@dataclass
class Curve:
    """One product at one location."""

    location: str
    product: str
    line: int
    unit: str = ""
    readings: list[Reading] = field(default_factory=list)

    @property
    def direction(self) -> str | None:
        """Empty where the product doesn't say; None where it is not active energy."""
        obis = _OBIS.fullmatch(self.product)
        return {"1": "consumption", "2": "injection"}.get(obis[1]) if obis else ""

    def arrays(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The lines, quarter-hours and W of the usable readings, and 1 for each that is an estimate."""
        rows = [
            (each.line, slots.number(each.start), each.watts, each.qualifier != _MEASURED)
            for each in self.readings
            if each.start and each.qualifier != _UNUSABLE
        ]
        lines, numbers, watts, estimated = np.array(rows, dtype=np.int64).reshape(-1, 4).T
        return lines, numbers, watts, estimated


@dataclass
class Interchange:
    sender: str = ""
    receiver: str = ""
    curves: list[Curve] = field(default_factory=list)


def read(data: bytes, findings: Findings) -> Interchange:
    """Gives the curves of active energy, each with whole quarter-hours that occur once."""
    if len(data) > FILE_BYTES:
        raise too_large("The MSCONS file", f"{FILE_BYTES // limits.MB} MB")
    reader = _Reader(findings)
    for segment in edifact.segments(data):
        try:
            reader.take(segment)
        except ValueError as error:
            raise refusal(str(error), segment.line, segment.tag) from None
    if not reader.ended:
        raise refusal("The interchange doesn't end with UNT and UNZ, so the file is cut short.")
    for curve in reader.curves.values():
        if curve.direction is None:
            findings.note(f"The product {quoted(curve.product)} is not active energy, and was left out.")
        else:
            _check_intervals(curve, findings)
            reader.found.curves.append(curve)
    findings.check()
    if not any(each.qualifier != _UNUSABLE for curve in reader.found.curves for each in curve.readings):
        raise refusal("The file has no usable value of active energy.")
    return reader.found


class _Reader:
    def __init__(self, findings: Findings) -> None:
        self.findings, self.found = findings, Interchange()
        self.curves: dict[tuple[str, str], Curve] = {}
        self.location = self.product = ""
        self.reading: Reading | None = None
        self.in_message = self.ended = False

    def take(self, segment: edifact.Segment) -> None:
        tag = segment.tag
        if tag == "DTM":
            self._time(segment)
            return
        if tag in ("UNH", "UNT", "LOC", "LIN", "PIA"):
            self.reading = None
        match tag:
            case "QTY":
                self._quantity(segment)
            case "UNB":
                self.found.sender, self.found.receiver, self.ended = segment.get(2), segment.get(3), False
            case "UNH" if segment.get(2) != "MSCONS":
                raise ValueError(f"The message is of type {quoted(segment.get(2))}, not MSCONS.")
            case "UNH":
                self.in_message, self.ended, self.location, self.product = True, False, "", ""
            case "UNT":
                self.in_message = False
            case "UNZ":
                self.ended = not self.in_message
            case "LOC" if segment.get(1) == "172":
                self.location, self.product = LOCATION.parse(segment.get(2), Style()), ""
            case "LIN":
                self.product = ""
            case "PIA" if segment.get(1) == "5":
                self.product = segment.get(2)
            case _ if not re.fullmatch("[A-Z]{3}", tag):
                raise refusal(f"{quoted(tag)} is not the name of a segment.", segment.line)

    def _quantity(self, segment: edifact.Segment) -> None:
        if not self.location or not self.in_message:
            raise ValueError("A quantity comes before its location (LOC+172).")
        curve = self.curves.setdefault(
            (self.location, self.product), Curve(self.location, self.product, segment.line)
        )
        qualifier, text, code = (segment.get(1, part) for part in range(3))
        if curve.direction is None:
            self.reading = None
            return
        if not re.fullmatch(r"-?[0-9]{1,8}([.,][0-9]{1,12})?", text):
            raise ValueError(
                f"The quantity {quoted(text)} of {self.location} is not a number below 100,000,000."
            )
        curve.unit = self._unit(code)
        exact = Decimal(text.replace(",", ".")).scaleb(3)
        if (whole := int(exact.to_integral_value(ROUND_HALF_UP))) != exact:
            self.findings.note("Quantities were rounded to three decimals.")
        if qualifier == _UNUSABLE:
            self.findings.note("Values marked as unusable were left out.")
        self.reading = Reading(
            segment.line, whole * (series.WATTS_PER_WH if curve.unit == series.KWH else 1), qualifier
        )
        curve.readings.append(self.reading)

    def _unit(self, code: str) -> str:
        if code in _UNITS:
            return _UNITS[code]
        if code:
            raise ValueError(f"The unit {quoted(code)} is neither KWH nor KWT.")
        if obis := _OBIS.fullmatch(self.product):
            return series.KW if obis[2] in _MEAN_POWER else series.KWH
        raise ValueError(
            f"The quantities of {self.location} have neither a unit nor an OBIS code that implies one."
        )

    def _time(self, segment: edifact.Segment) -> None:
        if self.reading is not None and segment.get(1) in ("163", "164"):
            moment = _instant(segment.get(1, 1))
            if segment.get(1) == "163":
                self.reading.start, twice = moment, self.reading.start
            else:
                self.reading.end, twice = moment, self.reading.end
            if twice:
                raise ValueError(f"The time {quarters.iso(moment)} of {self.location} has no quantity.")


@lru_cache(maxsize=8192)
def _instant(text: str) -> datetime:
    parts = re.fullmatch(r"([0-9]{8})([0-9]{2})([0-9]{2})([0-9]{2})?([+-][0-9]{2})?", text)
    if parts is None:
        raise ValueError(f"{quoted(text)} is not a time like 202512010015+01.")
    written = f"{parts[1]} {parts[2]}:{parts[3]}:{parts[4] or '00'}{parts[5] or ''}"
    return instants.Instant(0).parse(written, Style())


def _check_intervals(curve: Curve, findings: Findings) -> None:
    faults: dict[str, list[tuple[int, str]]] = {
        "open": [],
        "repeated": [],
        "overlapping": [],
        "irregular": [],
    }
    timed = [(each.start, each.end, each.line) for each in curve.readings if each.start and each.end]
    faults["open"] = [
        (each.line, f"A quantity of {curve.location} lacks its start (DTM+163) or its end (DTM+164).")
        for each in curve.readings
        if not (each.start and each.end)
    ]
    previous = reach = None
    for start, end, line in sorted(timed):
        regular = end - start == quarters.QUARTER and not start.timestamp() % slots.SECONDS
        if not regular or (reach and start < reach) or start == previous:
            first, last = quarters.iso(start), quarters.iso(end)
            if start == previous:
                faults["repeated"].append(
                    (line, f"The interval of {curve.location} from {first} is repeated.")
                )
            elif reach and start < reach:
                cause = f"The interval of {curve.location} from {first} to {last} overlaps an earlier one."
                faults["overlapping"].append((line, cause))
            else:
                cause = f"The interval of {curve.location} from {first} to {last} is not a quarter-hour."
                faults["irregular"].append((line, cause))
        previous, reach = start, max(end, reach or end)
    for found in faults.values():
        for line, cause in found[:FAULTS_SHOWN]:
            findings.add(line, "DTM", cause)
        if more := found[FAULTS_SHOWN:]:
            findings.add(
                more[0][0], "DTM", f"Further intervals of {curve.location} with that fault: {len(more)}."
            )
