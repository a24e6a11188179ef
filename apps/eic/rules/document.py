"""The issuing office's codes as an EIC_MarketDocument (IEC 62325-451-n, version 1.2)."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime

from lxml import etree

from apps.eic.rules import codes, details

NAMESPACE = "urn:iec62325.351:tc57wg16:451-n:eicdocument:1:2"
PUBLICATION, LOCAL_ISSUING_OFFICE, EIC_SCHEME = "B05", "A40", "A01"
ACTIVE, DEACTIVATED = "A05", "A03"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Entry:
    code: str
    active: bool
    changed_on: date
    display_name: str
    long_name: str
    functions: str
    vat: str
    parent: str
    responsible: str


def _add(parent: etree._Element, name: str, text: str | None = None, **attributes: str) -> etree._Element:
    element = etree.SubElement(parent, f"{{{NAMESPACE}}}{name}", attributes)
    element.text = text and _NOT_IN_XML.sub(" ", text)
    return element


def write(entries: Iterable[Entry], *, office: str, sender: str | None, at: datetime) -> bytes:
    moment = at.astimezone(UTC)
    root = etree.Element(f"{{{NAMESPACE}}}EIC_MarketDocument", nsmap={None: NAMESPACE})
    _add(root, "mRID", f"EIC-{office}-{moment:%Y%m%dT%H%M%SZ}")
    _add(root, "revisionNumber", "1")
    _add(root, "type", PUBLICATION)
    if sender:
        _add(root, "sender_MarketParticipant.mRID", sender, codingScheme=EIC_SCHEME)
    _add(root, "sender_MarketParticipant.marketRole.type", LOCAL_ISSUING_OFFICE)
    _add(root, "createdDateTime", f"{moment:%Y-%m-%dT%H:%M:%SZ}")
    for entry in entries:
        _describe(_add(root, "EICCode_MarketDocument"), entry)
    return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)


def _describe(element: etree._Element, entry: Entry) -> None:
    """A loaded list may hold more than the schema takes: that is cut, or left out where it is optional."""
    name = entry.long_name or entry.display_name or entry.code
    fits = re.fullmatch(details.DISPLAY_NAME, entry.display_name)
    _add(element, "mRID", entry.code)
    _add(_add(element, "docStatus"), "value", ACTIVE if entry.active else DEACTIVATED)
    _add(element, "long_Names.name", name[:100])
    _add(
        element,
        "display_Names.name",
        fits[0] if fits else details.display_name_from(entry.display_name or name),
    )
    _add(element, "lastRequest_DateAndOrTime.date", entry.changed_on.isoformat())
    if not entry.active:
        _add(element, "deactivationRequested_DateAndOrTime.date", entry.changed_on.isoformat())
    if re.fullmatch(details.VAT, entry.vat):
        _add(element, "eICCode_MarketParticipant.vATCode_Names.name", entry.vat)
    links = {"eICParent_MarketDocument": entry.parent, "eICResponsible_MarketParticipant": entry.responsible}
    for link, code in links.items():
        if not codes.fault(code):
            _add(element, f"{link}.mRID", code)
    for function in entry.functions.split(","):
        _add(_add(element, "Function_Names"), "name", function.strip()[:70])
