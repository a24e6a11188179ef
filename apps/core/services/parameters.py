"""Dated parameters. Each app declares its own in its `parameters` module."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Generic, TypeVar

from apps.core.models import ParameterValue, Party, Role
from apps.core.rules.words import quoted

T = TypeVar("T")


@dataclass(frozen=True)
class Parameter(Generic[T]):
    name: str
    meaning: str
    source: str
    parse: Callable[[str], T]
    default: str | None = None
    names_a: Role | None = None  # the value is the id of a party with this role
    per: Role | None = None  # `<name>.<party id>` sets the value for one party with this role

    def __post_init__(self) -> None:
        DECLARED[self.name] = self


DECLARED: dict[str, Parameter] = {}


class Parameters:
    """The parameters as they stood at a revision, or as they stand. Remembers what it was asked."""

    def __init__(self, revision: int | None = None) -> None:
        rows = (
            ParameterValue.objects.current() if revision is None else ParameterValue.objects.as_of(revision)
        )
        self._values = list(rows.order_by("-valid_from").values_list("name", "valid_from", "value"))
        self.used: dict[str, list[str]] = {}

    def find(self, parameter: Parameter[T], day: date, party: str = "") -> T | None:
        for name in ([f"{parameter.name}.{party}"] if party else []) + [parameter.name]:
            text = next((value for own, start, value in self._values if own == name and start <= day), None)
            if text is not None:
                break
        text = parameter.default if text is None else text
        if text is None:
            return None
        if text not in self.used.setdefault(name, []):
            self.used[name].append(text)
        return parameter.parse(text)

    def changes(self, parameter: Parameter) -> list[date]:
        """The days from which it has a value, the latest first."""
        return [start for name, start, _ in self._values if name == parameter.name]

    def get(self, parameter: Parameter[T], day: date) -> T:
        """The value of a parameter that has a default."""
        value = self.find(parameter, day)
        if value is None:
            raise LookupError(f"{parameter.name} has no default.")
        return value


def declaration(name: str) -> tuple[Parameter, str] | None:
    """The parameter that a name sets, and the name as stored. An unknown party raises ValueError."""
    if parameter := DECLARED.get(name.lower()):
        return parameter, parameter.name
    for parameter in DECLARED.values():
        if parameter.per and name.lower().startswith(f"{parameter.name}."):
            return parameter, f"{parameter.name}.{_party_id(parameter.per, name[len(parameter.name) + 1 :])}"
    return None


def _party_id(role: Role, text: str) -> str:
    party = Party.objects.with_role(role).filter(id__iexact=text).first()
    if party is None:
        raise ValueError(f"{quoted(text)} is not a {role.label} in the parties table.")
    return party.id


def clean(parameter: Parameter, text: str) -> str:
    """The value as it is stored. Raises ValueError with the reason when it is wrong."""
    if parameter.names_a:
        return _party_id(parameter.names_a, text)
    value = parameter.parse(text)
    return f"{value:f}" if isinstance(value, Decimal) else text


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if (
            not re.fullmatch(r"[0-9]{1,9}([.,]0{1,2})?", text)
            or not low <= int(re.split("[.,]", text)[0]) <= high
        ):
            raise ValueError(f"{quoted(text)} is not a whole number from {low} to {high}.")
        return int(re.split("[.,]", text)[0])

    return parse


def decimal(places: int, high: int) -> Callable[[str], Decimal]:
    def parse(text: str) -> Decimal:
        written = re.sub(r"\s", "", text).replace(",", ".")
        if not re.fullmatch(rf"[0-9]{{1,12}}(\.[0-9]{{1,{places}}})?", written) or Decimal(written) > high:
            raise ValueError(
                f"{quoted(text)} is not a number from 0 to {high} with {places} decimals at most."
            )
        return Decimal(written)

    return parse
