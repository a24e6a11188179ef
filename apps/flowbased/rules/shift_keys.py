"""Generation shift keys: who produces a change in a hub's net position (Flow-Based 4.1.7)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from apps.flowbased.rules.domains import Unusable

BASES = ("factor", "generation", "load")


@dataclass(frozen=True)
class Key:
    """Keys with the same `tso` and `basis` form a group, which takes `share` of the hub's change."""

    basis: str
    node: str = ""  # empty for every node of the hub
    factor: float = 1.0
    share: float = 1.0
    tso: str = ""


@dataclass(frozen=True)
class Injection:
    id: str
    node: str
    zone: str
    is_generator: bool
    mw: float  # produced or consumed


PROPORTIONAL = (Key("generation"),)


def weights(
    hub: str, keys: Sequence[Key], injections: Sequence[Injection], idle: Sequence[Injection] = ()
) -> dict[str, float]:
    """Each injection's part of the hub's change, out of 1. An idle one counts only where a key names it."""
    named = {key.node for key in keys}
    own: dict[str, list[Injection]] = defaultdict(list)
    for each in (*injections, *(each for each in idle if each.node in named)):
        if each.zone == hub:
            own[each.node].append(each)
    groups: dict[tuple[str, str], list[Key]] = defaultdict(list)
    for key in keys:
        if key.node and key.node not in own:
            raise Unusable(f"The shift keys of {hub} name {key.node}, which is not a node of {hub}.")
        groups[key.tso, key.basis].append(key)
    parts: dict[str, float] = defaultdict(float)
    for group in groups.values():
        found = _group(group, own)
        total = sum(found.values())
        for id, weight in found.items():
            # Where nothing runs, the units share alike.
            parts[id] += group[0].share * (weight / total if total else 1 / len(found))
    if not sum(parts.values()):
        raise Unusable(f"The shift keys of {hub} find nothing to shift in the grid model.")
    return {id: part / sum(parts.values()) for id, part in parts.items() if part}


def _group(keys: list[Key], nodes: dict[str, list[Injection]]) -> dict[str, float]:
    found = {}
    for key in keys:
        for node in [key.node] if key.node else nodes:
            if key.basis == "factor":
                found[max(nodes[node], key=lambda each: each.is_generator).id] = key.factor
            else:
                wanted = [each for each in nodes[node] if each.is_generator == (key.basis == "generation")]
                found |= {each.id: max(each.mw, 0.0) for each in wanted}
    return found
