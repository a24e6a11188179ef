"""Stores and reads the directory of codes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

import pandas as pd

from apps.core.rules import calendar
from apps.core.rules.words import listed
from apps.core.services import bulk, facts
from apps.core.services.parameters import Parameters
from apps.eic import parameters
from apps.eic.models import Code, Request
from apps.eic.rules import codes, details, document
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt

# From a code and the time, to whether the market has ever used it and whether it still does.
Use = Callable[[str, datetime], tuple[bool, bool]]
_uses: list[Use] = []


def use(function: Use) -> Use:
    """Registers a user of codes, which need not be in the directory."""
    _uses.append(function)
    return function


def in_use(code: str, at: datetime) -> bool:
    return any(each(code, at)[1] for each in _uses)


def find(code: str) -> Code | None:
    return Code.objects.current().filter(code=codes.tidied(code)).first()


def holder(code: str) -> str | None:
    """The party to which this office issued the code."""
    return Request.objects.issued().filter(code=code).values_list("party_id", flat=True).first()


def is_taken(code: str, at: datetime) -> bool:
    spent = Request.objects.filter(code=code, kind=Request.Kind.NEW).exclude(
        state__in=[Request.State.REJECTED, Request.State.WITHDRAWN]
    )
    return find(code) is not None or spent.exists() or any(each(code, at)[0] for each in _uses)


def office(at: datetime) -> str:
    return Parameters().get(parameters.OFFICE, calendar.local(at).date())


def free_codes(name: str, at: datetime, most: int = 1, type: str = codes.PARTY) -> list[str]:
    return list(
        islice((code for code in codes.proposals(office(at), type, name) if not is_taken(code, at)), most)
    )


@dataclass(frozen=True)
class Verdict:
    code: str
    fault: str | None
    entry: Code | None

    @property
    def valid(self) -> bool:
        return self.fault is None


def check(text: str) -> Verdict:
    code = codes.tidied(text)
    return Verdict(code, codes.fault(code), find(code))


def _completed(rows: pd.DataFrame, absent: Sequence[str]) -> pd.DataFrame:
    """A file that lacks a column leaves what is stored in it."""
    if not absent:
        return rows
    stored = bulk.read(Code.objects.current(), "code", *absent).set_index("code")
    known, rows = rows["code"].isin(stored.index), rows.copy()
    for name in absent if known.any() else ():
        rows.loc[known, name] = stored.loc[rows.loc[known, "code"], name].to_numpy()
    return rows


def _still_deactivated(rows: pd.DataFrame, receipt: Receipt) -> pd.DataFrame:
    """A list may be older than a deactivation that ENTSO-E has confirmed here."""
    ended = Request.objects.filter(kind=Request.Kind.DEACTIVATION, state=Request.State.CONFIRMED)
    stale = rows["active"].astype(bool) & rows["code"].isin(list(ended.values_list("code", flat=True)))
    if kept := rows.loc[stale, "code"].tolist():
        receipt.findings.note(f"These codes were deactivated here, and stay so: {listed(kept, most=20)}.")
    return rows.assign(active=rows["active"].astype(bool) & ~stale)


def store(rows: pd.DataFrame, receipt: Receipt, absent: Sequence[str] = ()) -> facts.Counts:
    rows = _still_deactivated(_completed(rows, absent), receipt)
    names = zip(rows["code"], rows["display_name"], rows["long_name"], strict=True)
    rows = rows.drop(columns="type", errors="ignore").assign(
        valid=pd.Series([codes.fault(code) is None for code in rows["code"]], rows.index, bool),
        words=pd.Series([details.words(*each) for each in names], rows.index, str),
    )
    if failing := rows.loc[~rows["valid"], "code"].tolist():
        receipt.findings.note(
            f"These codes fail the check, and are kept and marked: {listed(failing, most=20)}."
        )
    return tables.merge(Code, rows, ["code"], receipt)


def issued_here(at: datetime) -> bytes:
    """Every code with this office's digits, whether it was requested in the portal or loaded."""
    own = office(at)
    rows = Code.objects.current().filter(code__startswith=own, valid=True).select_related("added")
    asked = (
        Request.objects.filter(state=Request.State.CONFIRMED)
        .order_by("id")
        .values_list("code", "received_at")
    )
    last_asked = dict(asked)
    entries = (
        document.Entry(
            *(each.code, each.active, calendar.local(last_asked.get(each.code, each.added.at)).date()),
            *(each.display_name, each.long_name, each.functions, each.vat, each.parent, each.responsible),
        )
        for each in rows.order_by("code")
    )
    sender = Parameters().find(parameters.COORDINATOR_EIC, calendar.local(at).date())
    return document.write(entries, office=own, sender=sender, at=at)
