"""Looks at a UCTE file just enough to file it. pypowsybl reads its content."""

import re
from dataclasses import dataclass

from apps.exchange.rules import text
from apps.exchange.rules.problems import Findings, refusal

BOUNDARY_ZONE = "XX"


@dataclass(frozen=True)
class Contents:
    text: str
    zones: tuple[str, ...]
    nodes: frozenset[str]  # without the boundary nodes, which neighbours share


def resembles(head: bytes) -> bool:
    plain = head.replace(b"\0", b"")
    return all(re.search(rb"##" + block, plain) for block in (rb"C ", rb"N\s", rb"Z[A-Z]{2}\s"))


def read(data: bytes, findings: Findings) -> Contents:
    lines, zones, nodes, zone = [], set(), set(), None
    for line in text.lines(data, findings):
        if not line.strip():
            continue
        lines.append(line.rstrip("\r\n").encode("ascii", "replace").decode())  # columns are counted in bytes
        if line.startswith("##"):
            zone = line[3:5] if line.startswith("##Z") else None
        elif zone and zone != BOUNDARY_ZONE and not line.startswith("X"):
            zones.add(zone)
            nodes.add(line[:8].rstrip())
    if not nodes:
        raise refusal("This is not a UCTE model: it has no nodes under a line like ##ZBE.")
    return Contents("\n".join(lines) + "\n", tuple(sorted(zones)), frozenset(nodes))


def situation(model: str) -> str:
    """The time that some tools write in the comment block, as a file's name would have it."""
    found = re.search(r"Date of situation *: *(\d{4})/(\d\d)/(\d\d) (\d\d):(\d\d)", model)
    return "{}{}{}_{}{}".format(*found.groups()) if found else ""


def element(name: str) -> str:
    """A node or a branch with single spaces. People and spreadsheets don't keep UCTE's padding."""
    return " ".join(name.upper().split())


def padded(name: str) -> str:
    """A branch as UCTE writes it: two nodes of eight characters, and its order code."""
    parts = name.split()
    return f"{parts[0]:8} {parts[1]:8} {parts[2]}" if len(parts) == 3 else name
