"""Opens and closes tenders, and takes what the authorities decide on them (Reserve Rules 5.1 and 5.4)."""

from datetime import datetime
from itertools import count

import pandas as pd
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from apps.core.models import OPERATOR, Role
from apps.core.rules import quarters
from apps.core.services import audit, facts, notices
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.reserve.models import STAFF, ColdDay, Need, Offer, Standing, Tender, Unsealing, sealed
from apps.reserve.rules import units
from apps.reserve.services.audiences import with_role


def _first_winters() -> dict[str, int]:
    """An offer counts its winters from the tender's first, so that stays once a provider is bound to it."""
    bid = Offer.objects.current().filter(tender__in=Tender.objects.current().values("tender"))
    needs = Need.objects.current().filter(tender__in=bid.values("tender")).order_by("-winter")
    decided = Standing.objects.binding().values_list("tender", "run__period__year")
    return dict([*needs.values_list("tender", "winter"), *decided])


def check_needs(rows: pd.DataFrame, receipt: Receipt) -> None:
    settled = _first_winters()
    for tender, own in rows.groupby("tender"):
        winters = sorted(own["winter"])
        if (first := settled.get(str(tender), winters[0])) != winters[0]:
            message = (
                f"{tender} has bids or contracts from {units.winter_name(first)}, so it must begin then."
            )
            receipt.findings.add(own["line"].max(), "winter", message)
        if len(winters) > 3 or winters[-1] - winters[0] >= len(winters):
            message = f"{tender} must have one to three winters in a row (Reserve Rules 5.2.1)."
            receipt.findings.add(own["line"].max(), "winter", message)


def store_tenders(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    """Nothing that the operator changes here lifts the seal early, or lets a bidder in late."""
    stored = {each.tender: each.closes_at for each in Tender.objects.current()}
    for row in rows.itertuples():
        before = stored.get(row.tender)
        if before and (row.withdrawn or row.closes_at != before):
            if before <= receipt.at:
                receipt.findings.add(
                    row.line, "closes_at", f"{row.tender} has closed, and can't be opened again."
                )
            elif row.withdrawn or row.closes_at < before:
                receipt.findings.add(row.line, "closes_at", "A closing time can only be put off.")
    counts = tables.merge(Tender, rows, ["tender"], receipt)
    for row in rows[(rows["closes_at"] > receipt.at) & ~rows["withdrawn"]].itertuples():
        notices.notify(
            with_role(Role.RESERVE_PROVIDER),
            f"Tender {row.tender} is open",
            f"It takes offers until {quarters.iso(row.closes_at)}.",
            url=reverse("reserve-tender", args=[row.tender]),
            at=receipt.at,
            key=f"reserve-tender-{row.tender}-{quarters.iso(row.closes_at)}",
        )
    return counts


def sealed_files() -> Q:
    """A file taken since a sealed tender opened. One that was not taken may be for any tender."""
    versions = Tender.objects.filter(tender__in=sealed().values("tender"))
    since = Exists(versions.filter(added__lt=OuterRef("revision")))
    return Q(since) | Q(Exists(versions), revision=None)


@transaction.atomic
def unseal(at: datetime) -> list[str]:
    """Lifts the seal of each tender that has closed."""
    due = sealed().filter(closes_at__lte=at)
    if due.exists():
        facts.lock()  # an offer that came in time may still be on its way in
    done = []
    for tender in due.all():
        _tell_names_apart(tender.tender, at)
        Unsealing.objects.create(tender=tender.tender, at=at)
        audit.record("Unsealed the offers", tender.tender, by=OPERATOR, at=at, staff=STAFF)
        body = "Its offers can now be read, and the selection can be run."
        notices.notify(
            with_role(*STAFF),
            f"Tender {tender.tender} has closed",
            body,
            url=tender.get_absolute_url(),
            at=at,
        )
        done.append(f"Unsealed the offers of {tender.tender}.")
    return done


def _tell_names_apart(tender: str, at: datetime) -> None:
    """Refusing a name while offers are sealed would have told of a rival's. The first to use one keeps it."""
    offers = list(Offer.objects.current().filter(tender=tender).order_by("id"))
    used, holders = {each.offer.upper() for each in offers}, dict[str, Offer]()
    renamed: dict[tuple[str, str], str] = {}
    for own in offers:
        if holders.setdefault(own.offer.upper(), own) is not own:
            free = next(name for n in count(2) if (name := f"{own.offer[:35]}.{n}").upper() not in used)
            renamed[own.party_id, own.offer.upper()] = free
            used.add(free.upper())
            body = f"Your offer {own.offer} is now called {free}, so that its name is its own."
            url = own.get_absolute_url()
            notices.notify([own.party_id], f"Tender {tender} has closed", body, url=url, at=at)
    if not renamed:
        return
    revision = facts.open_revision(f"The unsealing of {tender}", by=OPERATOR, at=at)
    for own in offers:
        name = renamed.get((own.party_id, own.offer.upper()), own.offer)
        requires = " ".join(renamed.get((own.party_id, each), each).upper() for each in own.requires.split())
        if (name, requires) != (own.offer, own.requires):
            facts.amend(own, revision, offer=name, requires=requires)


def store_cold_days(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    """Bidders know the reference when they bid, so it stays once a tender that was held here has closed."""
    winters = dict(Need.objects.current().order_by("-winter").values_list("tender", "winter"))
    closed = set(Tender.objects.current().filter(closes_at__lte=receipt.at).values_list("tender", flat=True))
    for row in rows.itertuples():
        winter = units.winter_of(row.day)
        if row.tender in closed and not receipt.by.is_operator:
            receipt.findings.add(row.line, "tender", f"{row.tender} has closed, so its reference stays.")
        elif not row.withdrawn and (winter is None or winter >= winters[row.tender]):
            receipt.findings.add(
                row.line, "date", f"{row.day.date()} is not in a winter before {row.tender}."
            )
    return tables.merge(ColdDay, rows, ["tender", "day"], receipt)


def check_rulings(rows: pd.DataFrame, receipt: Receipt) -> None:
    """For exclusions and decrees. Only a decree has a volume."""
    unsealed = Offer.objects.current().exclude(tender__in=sealed().values("tender"))
    offered = {(tender, offer): w for tender, offer, w in unsealed.values_list("tender", "offer", "w")}
    for row in rows[rows["line"] > 0].itertuples():
        if (most := offered.get((row.tender, row.offer))) is None:
            receipt.findings.add(row.line, "offer", f"{row.offer} is not an unsealed offer of {row.tender}.")
        elif not 0 < getattr(row, "w", most) <= most:
            message = f"It must be above zero, and not above the {units.mw(most)} MW that were offered."
            receipt.findings.add(row.line, "mw", message)
