"""Looks at a UCTE file just enough to file it. pypowsybl reads its content."""

import re
from dataclasses import dataclass

from apps.core.rules.words import quoted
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
    for number, line in enumerate(text.lines(data, findings), 1):
        if not line.strip():
            continue
        lines.append(line.rstrip("\r\n").encode("ascii", "replace").decode())  # columns are counted in bytes
        if line.startswith("##"):
            zone = line[3:5] if line.startswith("##Z") else None
        elif zone and zone != BOUNDARY_ZONE and not line.startswith("X"):
            if not line[6:7].isdigit():
                raise refusal(
                    f"{quoted(line[:8])} is not a UCTE node, whose seventh character is its voltage level.",
                    number,
                )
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


def ends(branch: str) -> tuple[str, str]:
    """UCTE writes a branch as two nodes of eight characters, which may hold spaces, and an order code."""
    return element(branch[:8]), element(branch[9:17])


def names(branch: str) -> dict[str, str]:
    """A branch may be named from either end. Gives each name its first node."""
    first, second = ends(branch)
    return {element(f"{second} {first} {branch[18:]}"): second, element(branch): first}
