"""Reads XML from outside. It never loads a DTD, expands an entity or reaches the network."""

import re

from lxml import etree

from apps.exchange.rules import codepages, limits, text
from apps.exchange.rules.problems import refusal, too_large

Element = etree._Element

_DECLARATION = re.compile(r"<\?xml\s[^>]{0,200}\?>")
_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w-]{1,20})["']""", re.I)
_SKIPPED = re.compile(r"<!--.*?(?:-->|\Z)|<[?!][^<>]*>|<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", re.DOTALL)
_TOO_DEEP = etree.XPath("/*" * (limits.XML_DEPTH + 1))


def decoded(data: bytes) -> str:
    declared = _ENCODING.match(data)
    return text.decoded(data, declared[1].decode() if declared else "")


def root_name(head: bytes) -> str:
    """The name of the first element, from the start of a file; empty if that is not XML."""
    content = decoded(head).lstrip("\ufeff \t\r\n")
    if not content.startswith("<"):
        return ""
    return next((match[1] for match in _SKIPPED.finditer(content) if match[1]), "")


def parse(data: bytes) -> Element:
    if len(data) > limits.MESSAGE_BYTES:
        raise too_large("The XML document", f"{limits.MESSAGE_BYTES // limits.MB} MB")
    content = decoded(data).lstrip("\ufeff").rstrip("\x1a")
    # Lines keep their numbers without the declaration, which may name an encoding that no longer holds.
    content = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), content, count=1)
    if (entity := content.find("<!ENTITY")) >= 0:
        raise refusal(
            "The document declares an entity, which is not allowed.", content.count("\n", 0, entity) + 1
        )
    if content.count("<") > limits.XML_TAGS:
        raise too_large("The number of XML tags", f"{limits.XML_TAGS:,}")
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    deep = f"The elements are nested deeper than the limit of {limits.XML_DEPTH}."
    try:
        root = etree.fromstring(content.encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+.*", "", str(error.msg), flags=re.DOTALL).strip()[:200]
        if "Excessive depth" in cause:
            raise refusal(deep, error.lineno) from None
        raise refusal(f"This is not well-formed XML: {cause}.", error.lineno or 1) from None
    for warning in parser.error_log:
        if "ENTITY" in warning.type_name:  # beside a DOCTYPE, libxml2 only warns, and drops the text
            raise refusal("The document uses an entity, which is not allowed.", warning.line)
    if found := _TOO_DEEP(root):
        raise refusal(deep, line(found[0]))
    if not content.isascii():
        _refuse_unread_text(root)
    return root


def _refuse_unread_text(root: Element) -> None:
    for element in root.iter():
        for each in (element.text or "", *map(str, element.attrib.values())):
            if codepages.is_unread(each):
                raise refusal(codepages.complaint(each), line(element), name(element))


def name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def line(element: Element) -> int | None:
    return element.sourceline


def children(element: Element, wanted: str) -> list[Element]:
    """In any namespace, so that every release of a schema reads alike."""
    return list(element.iterchildren(f"{{*}}{wanted}"))


def value(element: Element, wanted: str) -> str:
    """A child's text, or its `v` attribute as the older ENTSO-E formats have it; empty without that child."""
    child = next(element.iterchildren(f"{{*}}{wanted}"), None)
    return "" if child is None else (child.get("v") or child.text or "").strip()
