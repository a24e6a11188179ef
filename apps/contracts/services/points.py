"""Attaches supply points, and names the perimeters that take them by default (Balance Manual 6.7)."""

from datetime import date, datetime

import pandas as pd
from django.db import transaction

from apps.contracts.models import OPERATORS, Attachment, Designation, Network, Perimeter, TradeRule
from apps.contracts.rules.perimeters import Kind, covers
from apps.contracts.services.market import Market
from apps.core.models import Actor, Level, Revision, Role
from apps.core.rules.errors import Forbidden, Unfit
from apps.core.rules.words import quoted
from apps.core.services import audit, bulk, facts, notices
from apps.eic.services import telling

COORDINATOR = Role.POWER_COORDINATOR


def _network(market: Market, code: str) -> Network:
    for each in market.networks.values():
        if each.code.upper() == code.upper():
            return each
    raise Unfit("network", f"{quoted(code)} is not in the power_networks table.")


def _require_operator(network: Network, by: Actor) -> None:
    by.require(Level.EDITOR, "attach supply points", COORDINATOR, *OPERATORS)
    if network.operator_id != by.party_id and not by.has_role(COORDINATOR):
        raise Forbidden(f"The point is in another network, so it is not for {by} to attach.")


def _active(market: Market, eic: str, day: date) -> Perimeter:
    if found := market.active(eic, day):
        return found
    raise Unfit("perimeter", f"{eic} is not active on {day} (Balance Manual 6.2.6).")


def _last(market: Market, location: str, day: date, field: str, by: Actor) -> Attachment | None:
    """The point's last attachment, which must have begun before that day."""
    last = Attachment.objects.current().filter(location=location).order_by("start").last()
    if last is None:
        return None
    _require_operator(market.networks[last.network], by)
    if day <= last.start:
        raise Unfit(
            field,
            f"{location} is attached from {last.start}, and is in one perimeter at a time. Give a "
            "later day, or "
            "correct the power_attachments table (Balance Manual 6.7.1.1).",
        )
    return last


def _announce(action: str, body: str, row: Attachment, market: Market, by: Actor, at: datetime) -> None:
    """A supplier learns that it gains or loses the point, and not who the other one is."""
    readers = {market.perimeters[row.perimeter].party_id, market.networks[row.network].operator_id}
    audit.record(
        action, f"{row.location}, {row.perimeter}", by=by, at=at, parties=readers, staff=[COORDINATOR]
    )
    notices.notify(readers - {by.party_id}, action, body, url=row.get_absolute_url(), at=at)


def _announce_end(row: Attachment, market: Market, by: Actor, at: datetime) -> None:
    _announce(
        "Supply point detached", f"{row.location} leaves {row.perimeter} on {row.end}.", row, market, by, at
    )


@transaction.atomic
def attach(
    *,
    location: str,
    network: str,
    perimeter: str = "",
    start: date,
    direction: str = "",
    metering: str = "",
    by: Actor,
    at: datetime,
) -> Attachment:
    """Ends the attachment before it. Without a perimeter, the network's default supplier takes the point."""
    facts.lock()
    market = Market()
    own = _network(market, network)
    _require_operator(own, by)
    taker = (
        _active(market, perimeter, start)
        if perimeter
        else market.designated(Designation.Duty.DEFAULT, own.code, start)
    )
    if taker is None:
        raise Unfit(
            "perimeter",
            f"{own.code} has no default supplier on {start}. Name a perimeter (Balance Manual 6.7.2.2).",
        )
    if taker.kind != Kind.SUPPLIER and taker.network != own.code:
        raise Unfit(
            "perimeter",
            f"{taker} belongs to network {taker.network}, not {own.code} (Balance Manual 6.7.1.1).",
        )
    if market.restriction(taker.party_id, start):
        raise Unfit("perimeter", f"{taker} takes no supply point on {start} (Balance Manual 6.7.3.2).")
    last = _last(market, location, start, "start", by)
    revision = facts.open_revision(f"Attachment of {location}", by=by, at=at)
    if last and covers(last.start, last.end, start):
        _announce_end(facts.amend(last, revision, end=start), market, by, at)
    before = last or Attachment()
    row = Attachment.objects.create(
        location=location,
        network=own.code,
        perimeter=taker.eic,
        direction=direction or before.direction,
        metering=metering or before.metering,
        start=start,
        end=taker.end,
        added=revision,
    )
    _announce("Supply point attached", f"{location} joins {taker} on {start}.", row, market, by, at)
    return row


@transaction.atomic
def detach(*, location: str, end: date, by: Actor, at: datetime) -> Attachment:
    """From then on, whatever the point takes falls to the differential perimeter (6.7.1.3)."""
    facts.lock()
    market = Market()
    last = _last(market, location, end, "end", by)
    if last is None or not covers(last.start, last.end, end):
        raise Unfit("location", f"{location} is attached to no perimeter on {end} (Balance Manual 6.7.1.1).")
    ended = facts.amend(last, facts.open_revision(f"Detachment of {location}", by=by, at=at), end=end)
    _announce_end(ended, market, by, at)
    return ended


def move(eics: list[str], start: date, takers: dict[str, str], revision: Revision) -> pd.Series:
    """Hands the perimeters' points to each network's taker from `start`. Counts those moved, by network."""
    columns = ["location", "network", "perimeter", "direction", "metering", "start", "end"]
    chosen = Attachment.objects.current().reaching(start).filter(perimeter__in=eics, network__in=takers)
    rows, day = bulk.read(chosen, *columns).assign(added_id=revision.id), pd.Timestamp(start)
    chosen.update(retired=revision)
    bulk.insert(Attachment, rows[rows["start"] < day].assign(end=day))
    bulk.insert(
        Attachment, rows.assign(perimeter=rows["network"].map(takers), start=rows["start"].clip(lower=day))
    )
    return rows.groupby("network")["location"].nunique()


@transaction.atomic
def designate(
    *, duty: str, network: str = "", perimeter: str, valid_from: date, by: Actor, at: datetime
) -> Designation:
    by.require(Level.APPROVER, "record a designation", COORDINATOR)
    revision, market = facts.open_revision(f"Designation of {perimeter}", by=by, at=at), Market()
    networks = [_network(market, network)] if network else list(market.networks.values())
    taker = _active(market, perimeter, valid_from)
    if taker.kind == Kind.LOSSES:
        raise Unfit(
            "perimeter", f"{perimeter} is for losses, and supplies no customer (Balance Manual 6.6.5.8)."
        )
    key = {"duty": duty, "network": network and networks[0].code, "valid_from": valid_from}
    row = facts.replace(Designation, key, {"perimeter": perimeter}, revision)
    if duty == Designation.Duty.DEFAULT:
        body = f"From {valid_from}, {perimeter} takes the customers who have no supplier."
    else:
        body = f"From {valid_from}, {perimeter} takes the customers of a supplier in default."
    operators, url = [each.operator_id for each in networks], row.get_absolute_url()
    telling.tell(
        "Supplier designated", perimeter, body, party_id=taker.party_id, url=url, by=by, at=at, also=operators
    )
    return row


@transaction.atomic
def rule_on_trade(
    *, delivering: str, receiving: str, valid_from: date, allowed: bool, by: Actor, at: datetime
) -> TradeRule:
    by.require(Level.APPROVER, "change the allowed trades", COORDINATOR)
    revision = facts.open_revision("Allowed trades", by=by, at=at)
    key = {"delivering": delivering, "receiving": receiving, "valid_from": valid_from}
    row = facts.replace(TradeRule, key, {"allowed": allowed}, revision)
    holders = {each.party_id for each in Market().during(valid_from, date.max)}
    subject = f"{delivering} → {receiving}"
    body = f"From {valid_from}, the trade {subject} is {'allowed' if allowed else 'not allowed'}."
    telling.tell(
        "Allowed trades changed",
        subject,
        body,
        party_id=None,
        url=row.get_absolute_url(),
        by=by,
        at=at,
        also=holders,
    )
    return row
