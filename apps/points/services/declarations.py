"""One declaration per message of Gas Code 6.3 gives its reader, writer, form, template and reference."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from django.utils.functional import Promise

from apps.core.models import Role
from apps.core.rules import calendar
from apps.core.rules.words import listed, quoted
from apps.exchange.rules import fields
from apps.exchange.rules.messages import Item, Layout
from apps.exchange.rules.spelling import Style
from apps.exchange.services import references
from apps.metering.files import common

Label = str | Promise
A_SUPPLIER = references.party(Role.GAS_SUPPLIER, Role.GAS_INJECTOR, Role.MINISTRY)
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Slot(Item):
    """A field of a message, with the title that a form gives it."""

    title: Label = ""

    @property
    def optional(self) -> "Slot":
        return replace(self, may_be_empty=True)

    @property
    def required(self) -> "Slot":
        return replace(self, may_be_empty=False)

    def meaning(self, code: str) -> Label:
        return dict(self.field.meanings).get(code, code) if isinstance(self.field, Coded) else code


@dataclass(frozen=True)
class Coded(fields.Field):
    """One of the Code's lists of values."""

    meanings: tuple[tuple[str, Label], ...]

    def parse(self, text: str, style: Style) -> str:
        codes = [code for code, _ in self.meanings]
        given = text.upper() if style.strict else text.upper().removesuffix(".0")
        if given not in codes:
            raise ValueError(f"{quoted(text)} is not {listed(codes, most=20, conjunction='or')}.")
        return given

    def describe(self) -> str:
        return ", ".join(f"{code}: {meaning}" for code, meaning in self.meanings)


def text(key: str, label: str, title: Label, longest: int = 200) -> Slot:
    return Slot(key, label, fields.Text(longest), title=title)


def day(label: str, title: Label, key: str = "day") -> Slot:
    return Slot(key, label, fields.Day(), title=title)


def coded(key: str, label: str, title: Label, meanings: Iterable[tuple[str, Label]]) -> Slot:
    return Slot(key, label, Coded(tuple(meanings)), title=title)


class ProcessLayout(Layout):
    """A name may lack its IDPC, or hold a number that the header doesn't."""

    @cached_property
    def name_pattern(self) -> re.Pattern[str]:
        wanted = {"sent_on": "[0-9]{8}", "number": "[0-9]+", "idpc": ".*"}
        parts = _PLACEHOLDER.split(self.file_name)
        return re.compile(
            "".join(
                f"(?P<{part}>{wanted.get(part, '.+')})" if at % 2 else re.escape(part)
                for at, part in enumerate(parts)
            ),
            re.IGNORECASE,
        )

    def name_for(self, header: Mapping[str, Any]) -> str:
        parts = {key: header.get(key) or "" for key in ("sender", "receiver", "idpc", "number")}
        return self.file_name.format(**parts, sent_on=f"{header['sent_on']:%Y%m%d}")


@dataclass(frozen=True, kw_only=True)
class Declaration:
    name: str
    title: str
    section: str
    file_name: str
    from_grd: bool
    slots: tuple[Slot, ...]
    about: str = ""
    to_clearing: bool = False  # Gas Code 6.5
    senders: tuple[Role, ...] = (Role.GAS_SUPPLIER, Role.GAS_INJECTOR)  # where it isn't from a GRD

    @cached_property
    def layout(self) -> Layout:
        parties = (common.A_GRD, A_SUPPLIER) if self.from_grd else (A_SUPPLIER, common.A_GRD)
        return ProcessLayout(self.file_name, (*common.addressed(*parties), *self.slots))

    @property
    def roles(self) -> tuple[Role, ...]:
        return (Role.GAS_DSO,) if self.from_grd else self.senders

    @property
    def is_personal(self) -> bool:
        """It names a customer, or describes one."""
        return any(slot.key in ("contact", "motive") for slot in self.slots)

    def slot(self, key: str) -> Slot:
        return next(slot for slot in self.slots if slot.key == key)

    def some(self, *keys: str) -> tuple[Slot, ...]:
        return tuple(map(self.slot, keys))

    def write(self, values: Mapping[str, Any], *, at: datetime) -> tuple[str, bytes]:
        sent = calendar.local(at)
        return self.layout.write({**values, "sent_on": sent.date(), "sent_time": sent.time()}, [], at=at)
