"""Checks the tables of networks, perimeters, attachments and guarantees across their rows."""

from collections.abc import Callable, Iterable
from datetime import date
from itertools import combinations
from typing import Any

import pandas as pd

from apps.contracts.models import (
    Attachment,
    Call,
    Designation,
    Guarantee,
    Network,
    Perimeter,
    PowerFact,
    Restriction,
)
from apps.contracts.rules import guarantees, perimeters, trades
from apps.contracts.rules.perimeters import Kind
from apps.contracts.services.market import Market
from apps.core.rules import amounts, calendar
from apps.core.rules.errors import Forbidden, Unfit
from apps.core.rules.words import listed, quoted
from apps.core.services import bulk, facts
from apps.exchange.rules.tables import NOTHING, Reference
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt


def _among(stored: Callable[[], Iterable[str]], expected: str) -> Reference:
    def find(given: list[str]) -> dict[str, str]:
        known = {each.upper(): each for each in stored()}
        return {"": ""} | {each: known[each.upper()] for each in given if each.upper() in known}

    return Reference(find, expected)


NETWORK = _among(
    lambda: Network.objects.current().values_list("code", flat=True), "in the power_networks table"
)
PERIMETER = _among(
    lambda: Perimeter.objects.current().values_list("eic", flat=True), "in the power_perimeters table"
)


def _day(value: Any) -> date | None:
    return None if pd.isna(value) else value.date()


def _records(rows: pd.DataFrame) -> list[Any]:
    """The rows of a small table, with their periods as dates."""
    days = {name: pd.Series(map(_day, rows[name]), rows.index, object) for name in ("start", "end")}
    return list(rows.assign(**days).itertuples())


def _filled(
    rows: pd.DataFrame, model: type[PowerFact], key: list[str], column: str, default: bool | None
) -> pd.DataFrame:
    """A correction that says nothing of an optional column keeps the stored value."""
    stored = bulk.read(model.objects.current(), *key, column).set_index(key)[column].to_dict()
    given = rows.set_index(key)[column].items()
    values = [stored.get(own, default) if pd.isna(value) else value for own, value in given]
    return rows.assign(**{column: pd.Series(values, rows.index, "Int64" if default is None else bool)})


def _check_periods(rows: pd.DataFrame, receipt: Receipt) -> None:
    receipt.findings.add_rows(
        rows[rows["end"] <= rows["start"]],
        "end",
        lambda row: (
            f"The period starts on {row.start.date()}, so it can't end on {row.end.date()}. "
            "`end` is the first day after it."
        ),
    )


def _overlaps(rows: pd.DataFrame, owner: str) -> pd.DataFrame:
    """Rows that start before the last of their owner has ended, with that one's start as `earlier`."""
    rows = rows.sort_values([owner, "start"], ignore_index=True)
    before = rows.shift()
    same = (rows[owner] == before[owner]).fillna(False).astype(bool)
    rows = rows.assign(earlier=before["start"], line=rows["line"].where(rows["line"] > 0, before["line"]))
    return rows[same & (before["end"].isna() | (before["end"] > rows["start"]))]


def store_networks(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    stored = {code: each.upstream for code, each in Market().networks.items()}
    spelling = {word.upper(): "" for word in NOTHING} | {
        code.upper(): code for code in [*rows["code"], *stored]
    }
    rows = rows.assign(
        **{
            name: rows[name].map(lambda code: spelling.get(code.upper(), code))
            for name in ("code", "upstream")
        }
    )
    findings = receipt.findings
    findings.add_rows(
        rows[rows.duplicated("code")], "id", lambda _: "An earlier line has this id, in another letter case."
    )
    upstream = stored | dict(zip(rows["code"], rows["upstream"], strict=True))
    roots = sorted(code for code, above in upstream.items() if not above)
    for row in rows.itertuples():
        if row.upstream and row.upstream not in upstream:
            findings.add(row.line, "upstream", f"{quoted(row.upstream)} is not in the power_networks table.")
        elif loop := perimeters.loop_from(row.code, upstream):
            path = " → ".join([*loop, row.code])
            findings.add(row.line, "upstream", f"A network can't feed itself: {path} (Balance Manual 5.2.4).")
        elif not row.upstream and len(roots) > 1:
            findings.add(
                row.line,
                "upstream",
                f"Only the transmission network has no upstream, and {listed(roots)} have none "
                "(Balance Manual 5.1.1).",
            )
    return tables.merge(
        Network, _filled(rows, Network, ["code"], "differential_supplies", False), ["code"], receipt
    )


def store_perimeters(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    findings = receipt.findings
    stored = Market().perimeters
    cancelled = rows["eic"].isin([eic for eic, each in stored.items() if each.is_cancelled])
    _check_periods(rows[~(cancelled & (rows["end"] == rows["start"]))], receipt)
    given = _records(rows)
    for row in given:
        if row.eic in trades.CONTROL_SIDES:
            findings.add(row.line, "eic", "FC_CONS and FC_PROD belong to no party (Balance Manual 6.6.6.1).")
        if row.kind != Kind.SUPPLIER and not row.network:
            message = "A losses or differential perimeter needs its network (Balance Manual 5.2.12)."
            findings.add(row.line, "network", message)
    outcome: dict[str, Any] = stored | {row.eic: row for row in given}
    differential = [each for each in outcome.values() if each.kind == Kind.DIFFERENTIAL and each.network]
    for one, other in combinations(differential, 2):
        if one.network == other.network and perimeters.overlap(one.start, one.end, other.start, other.end):
            findings.add(
                max(getattr(one, "line", 0), getattr(other, "line", 0)),
                "network",
                f"{one.eic} and {other.eic} overlap, and {one.network} can have only one differential "
                "perimeter (Balance Manual 6.6.5.5).",
            )
    _note_points_left(given, receipt)
    return tables.merge(Perimeter, _filled(rows, Perimeter, ["eic"], "estimated_wh", None), ["eic"], receipt)


def _note_points_left(given: list[Any], receipt: Receipt) -> None:
    """It is no fault, as the attachments that move them can only load afterwards."""
    for row in (each for each in given if each.end):
        if Attachment.objects.current().filter(perimeter=row.eic).reaching(row.end).exists():
            receipt.findings.note(
                f"{row.eic} ends on {row.end}, and some of its attachments go on after that."
            )


def _check_standing(rows: pd.DataFrame, perimeter: Perimeter, receipt: Receipt) -> None:
    """A party that is suspended or in default takes no new point. Those that it has can be corrected."""
    for each in Restriction.objects.current().filter(party=perimeter.party_id):
        during = rows[
            rows["start"].between(pd.Timestamp(each.start), pd.Timestamp(each.end or date.max), "left")
        ]
        stored = Attachment.objects.current().filter(perimeter=perimeter.eic, start__gte=each.start)
        had = set(stored.values_list("location", "start"))
        is_new = [(row.location, row.start.date()) not in had for row in during.itertuples()]
        receipt.findings.add_rows(
            during[pd.Series(is_new, during.index, bool)],
            "perimeter",
            lambda row: (
                f"{row.perimeter} takes no supply point on {row.start.date()} (Balance Manual 6.7.3.2)."
            ),
        )


def own_attachments(rows: pd.DataFrame, receipt: Receipt) -> None:
    own = [each["code"] for each in Network.operated_by(receipt.by)]
    elsewhere = bulk.read_matching(
        Attachment.objects.current().exclude(network__in=own), "location", rows["location"], "location"
    )
    foreign = rows[~rows["network"].isin(own) | rows["location"].isin(elsewhere["location"])]
    if len(foreign):
        raise Forbidden(
            f"Line {foreign['line'].min()} is about another network, so it is not for {receipt.by} to send."
        )


def check_attachments(rows: pd.DataFrame, receipt: Receipt) -> None:
    findings = receipt.findings
    _check_periods(rows, receipt)
    findings.add_rows(
        _overlaps(rows, "location"),
        "start",
        lambda row: (
            f"The attachment of {row.location} from {row.start.date()} overlaps that from "
            f"{row.earlier.date()}. A point is in one perimeter at a time (Balance Manual 6.7.1.1)."
        ),
    )
    known = Market().perimeters
    groups = rows[rows["line"] > 0].groupby(["perimeter", "network"])
    for (eic, network), own in groups:
        perimeter = known[eic]
        if perimeter.kind != Kind.SUPPLIER and perimeter.network != network:
            message = f"{eic} belongs to network {perimeter.network}, not {network} (Balance Manual 6.7.1.1)."
            findings.add(own["line"].min(), "perimeter", message)
        _check_standing(own, perimeter, receipt)
        outside = own["start"] < pd.Timestamp(perimeter.start)
        if perimeter.end:
            outside |= own["start"] >= pd.Timestamp(perimeter.end)
            if not (own["end"] <= pd.Timestamp(perimeter.end)).all():
                findings.note(f"{eic} ends on {perimeter.end}, and some of its attachments go on after that.")
        findings.add_rows(
            own[outside],
            "start",
            lambda row: f"{row.perimeter} is not active on {row.start.date()} (Balance Manual 6.2.6).",
        )


def check_guarantees(rows: pd.DataFrame, receipt: Receipt) -> None:
    findings, today = receipt.findings, calendar.local(receipt.at).date()
    _check_periods(rows, receipt)
    findings.add_rows(
        _overlaps(rows, "perimeter"),
        "start",
        lambda row: (
            f"The letter from {row.start.date()} overlaps that from {row.earlier.date()}. A letter that is "
            "replaced ends on the day that the next one starts (Balance Manual 6.5.10)."
        ),
    )
    known, letters = Market().perimeters, {(row.perimeter, row.start): row for row in _records(rows)}
    for row in (each for each in letters.values() if each.line):
        closes = known[row.perimeter].end
        returned = (row.perimeter, row.end) in letters or (row.end and closes and closes <= row.end)
        # A day gone by is history. A day to come, with nothing to follow the letter, is an end of term.
        term = row.end if row.end and row.end > today and not returned else None
        try:
            guarantees.check_letter(row.country, row.start, expires=term)
        except Unfit as fault:
            findings.add(row.line, "end" if fault.field == "expires" else fault.field, str(fault))
        if row.end and not returned and not term:
            findings.note(f"The letter for {row.perimeter} ended on {row.end}, and no other took its place.")


def store_guarantees(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    def check(outcome: pd.DataFrame, receipt: Receipt) -> None:
        check_guarantees(outcome, receipt)
        _check_calls(outcome, set(rows["perimeter"]), receipt)

    key = ["perimeter", "start"]
    return tables.merge(Guarantee, _filled(rows, Guarantee, key, "reducing", True), key, receipt, check)


def _check_calls(rows: pd.DataFrame, touched: set[str], receipt: Receipt) -> None:
    """A correction must leave room for the calls that were made."""
    letters = {(row.perimeter, row.start): row for row in _records(rows)}
    drawn: dict[tuple[str, date], int] = {}
    for call in Call.objects.current().filter(perimeter__in=touched).order_by("id"):
        key = (call.perimeter, call.letter_start)
        row = letters.get(key)
        drawn[key] = call.cents + (drawn.get(key, 0) if row and row.reducing else 0)
        if row is None or drawn[key] > row.cents or (row.end and row.end < call.day):
            receipt.findings.add(
                row.line if row else None,
                None,
                f"The letter for {call.perimeter} from {call.letter_start} must still cover the call of "
                f"{amounts.eur(call.cents)} EUR on {call.day} (Balance Manual 6.5.14).",
            )


def store_designations(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    known = Market().perimeters
    receipt.findings.add_rows(
        rows[rows["perimeter"].map(lambda eic: known[eic].kind == Kind.LOSSES).astype(bool)],
        "perimeter",
        lambda row: f"{row.perimeter} is for losses, and supplies no customer (Balance Manual 6.6.5.8).",
    )
    return tables.merge(Designation, rows, ["duty", "network", "valid_from"], receipt)
