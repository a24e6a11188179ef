"""A tender's tables, and contracts."""

import re

from apps.core.models import Role
from apps.core.rules.words import quoted
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.reserve.files.common import (
    EUR,
    HOURS,
    MW,
    PARTY,
    PRICE,
    PROVIDERS,
    TENDER,
    UNIT,
    WINTER,
    known,
    optional,
    table,
)
from apps.reserve.models import ColdDay, Contract, Decree, Exclusion, Need, Offer, Tender
from apps.reserve.models.common import CONTRACT_NAME
from apps.reserve.rules import units
from apps.reserve.services import bidding, contracts, tendering


class Names(fields.Field):
    """Not free text, in which a dash or NULL would be kept, and make a group of every offer that has none."""

    def parse(self, text: str, style: Style) -> str:
        names = re.findall(r"[^\s,;|]+", fields.Text(1000).parse(text, style).upper())
        return " ".join(dict.fromkeys(name for name in names if any(map(str.isalnum, name))))

    def describe(self) -> str:
        return "names, separated by spaces"


class ContractName(fields.Field):
    def parse(self, text: str, style: Style) -> str:
        if not re.fullmatch(rf"[A-Za-z0-9][A-Za-z0-9_.-]{{0,{CONTRACT_NAME - 1}}}", text):
            raise ValueError(
                f"{quoted(text)} can't be a contract's name, which has letters, digits and hyphens."
            )
        return text.upper()

    def describe(self) -> str:
        return "a contract's name"


A_TENDER = Column("tender", TENDER, refers=known("a tender in reserve_needs", (Need, "tender")))
OFFER = Column("offer", fields.Code("an offer's name"))
STARTS = fields.Number(2, 0, 1000)
COUNT = fields.Number(0, 1, 30)
TERMS = (
    PARTY,
    Column("kind", fields.Choice(units.KINDS)),
    Column("mw", MW, stored="w"),
    Column("winters", fields.Number(0, 1, 3), "How many, from the first that no older contract covers."),
    Column("reservation_eur_mw_h", PRICE, stored="reservation_cents"),
    Column("cold_start_eur", EUR, stored="cold_start_cents"),
    Column("hot_start_eur", EUR, stored="hot_start_cents"),
    Column("variable_eur_mwh", PRICE, stored="variable_cents"),
)
MORE_TERMS = (
    optional("unit", UNIT, "The plant or portfolio. A provider's own offer needs one.", default=""),
    optional("prolongation_eur_h", EUR, "For each hour of a longer warm-up.", "prolongation_cents", 0),
)

NEEDS = table(
    "needs",
    "Reserve needs",
    Column("tender", TENDER),
    Column("winter", WINTER, "The year in which it begins."),
    Column("total_mw", MW, stored="total_w"),
    *(
        Column(f"{bound}_mw", MW, stored=f"{bound}_w", may_be_empty=True)
        for bound in ("min_sgr", "max_sgr", "min_sdr", "max_sdr")
    ),
    Column("cold_starts", STARTS),
    Column("hot_starts", STARTS),
    Column("activation_hours", HOURS),
    about="Volumes are in equivalent MW. A tender has one to three winters in a row.",
    section="5.4",
    position=74,
    key=("tender", "winter"),
    model=Need,
    check=tendering.check_needs,
)

TENDERS = table(
    "tenders",
    "Closing times of tenders",
    A_TENDER,
    Column("closes_at", Instant(0), "Until then providers bid, and their offers are sealed."),
    optional(
        "prices_public", fields.YesNo(), "The regulator agrees that prices are published.", default=False
    ),
    section="5.1",
    position=75,
    key=("tender",),
    model=Tender,
    store=tendering.store_tenders,
)

COLD_DAYS = table(
    "cold_days",
    "Days of a tender's reference fuel price",
    A_TENDER,
    Column("date", fields.Day(), "One of the coldest days of the past three winters.", "day"),
    about="A plant with a fuel is compared at the mean fuel and CO2 prices of these days.",
    section="5.4",
    position=75,
    key=("tender", "date"),
    model=ColdDay,
    store=tendering.store_cold_days,
)

OFFERS = table(
    "offers",
    "Reserve offers",
    A_TENDER,
    OFFER,
    *TERMS,
    Column(
        "divisible",
        fields.YesNo(),
        "Any whole number of its MW may be taken.",
        may_be_empty=True,
        default=False,
    ),
    Column(
        "exclusive_groups",
        Names(),
        "At most one offer of a group is taken.",
        may_be_empty=True,
        default="",
    ),
    *MORE_TERMS,
    optional(
        "requires", Names(), "It is taken only where these offers of yours are taken whole.", default=""
    ),
    about="Providers send their own while the tender is open. The reserve operator brings in those of a "
    "tender that has no closing time.",
    # No role is its staff, since staff would find a sealed offer's file in the archive.
    staff=(),
    senders=(*PROVIDERS, Role.RESERVE_OPERATOR),
    section="5.4",
    position=76,
    key=("tender", "offer"),
    model=Offer,
    store=bidding.store_offers,
    sealed=tendering.sealed_files,
)

EXCLUSIONS = table(
    "exclusions",
    "Offers left out of a selection",
    A_TENDER,
    OFFER,
    Column("reason", fields.Text(1000), "The bidder is told."),
    section="5.4",
    position=77,
    key=("tender", "offer"),
    model=Exclusion,
    check=tendering.check_rulings,
)

_IMPOSED = "Empty keeps the offer's price."
DECREES = table(
    "decrees",
    "Volumes and prices imposed by decree",
    A_TENDER,
    OFFER,
    Column("decree", fields.Text(), "Its title or its reference."),
    Column("mw", MW, "The selection takes exactly this much of the offer.", "w"),
    optional("reservation_eur_mw_h", PRICE, _IMPOSED, "reservation_cents"),
    optional("cold_start_eur", EUR, _IMPOSED, "cold_start_cents"),
    optional("hot_start_eur", EUR, _IMPOSED, "hot_start_cents"),
    optional("variable_eur_mwh", PRICE, _IMPOSED, "variable_cents"),
    about="Run the selection again afterwards. It covers the rest of the need around what is imposed.",
    section="5.4",
    position=77,
    key=("tender", "offer"),
    model=Decree,
    check=tendering.check_rulings,
)

CONTRACTS = table(
    "contracts",
    "Reserve contracts",
    Column("contract", ContractName()),
    optional("tender", TENDER, default=""),
    Column("first_winter", WINTER),
    *TERMS,
    *MORE_TERMS,
    optional("proven_mw", MW, "What a plant reached in its test, where that is less.", "proven_w"),
    optional("baseline_x", COUNT),
    optional("baseline_y", COUNT),
    optional("max_activations", fields.Number(0, 0, 1000), "In a winter for SDR, and in all for SGR."),
    *(
        optional(name, HOURS)
        for name in (
            "max_delivery_hours",
            "min_rest_hours",
            "max_winter_hours",
            "max_window_hours",
            "max_contract_hours",
        )
    ),
    optional("decree", fields.Text(), "The one that imposed it, if any.", default=""),
    optional(
        "fixed_prices", fields.YesNo(), "These prices are paid even to a plant with a fuel.", default=False
    ),
    about="Publishing a selection makes its contracts. An empty limit takes the Rules' default.",
    section="5.2.3",
    position=78,
    key=("contract",),
    model=Contract,
    store=contracts.store,
)
