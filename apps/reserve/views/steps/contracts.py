"""The steps on a contract's page: nominating, tests, outages and its terms."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.rules import quarters
from apps.core.views.steps import Step
from apps.exchange.rules.fields import Text
from apps.reserve.files import operation, tenders
from apps.reserve.files.common import MARKET_PRICE, MW
from apps.reserve.models import OPERATING, STAFF, Activation, Agreement, Contract, Outage, Reason
from apps.reserve.rules import units
from apps.reserve.rules.timeline import Delivery
from apps.reserve.services import activating, documents, entering, following, outages
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.reserve.views.common import find_contract, find_outage
from apps.reserve.views.fields import END, POWER, REASON, START, value_field
from apps.reserve.views.labels import LABELS
from apps.reserve.views.steps.making import PROVIDER, Entry, action, itself


def _has_a_unit(contract: Contract) -> bool:
    return bool(contract.unit)


def _is_a_plant(contract: Contract) -> bool:
    return contract.kind == units.SGR and bool(contract.unit)


def _nominate(
    contract: Contract, start: datetime, end: datetime, *, by: Actor, at: datetime, **values: Any
) -> None:
    values["pmax_mw"] = contract.w if values["pmax_mw"] is None else values["pmax_mw"]
    rows = [{"unit": contract.unit, "start": each, **values} for each in quarters.between(start, end)]
    entering.enter(operation.NOMINATIONS, rows, by=by, at=at)


def _plan(
    contract: Contract,
    start: datetime,
    end: datetime,
    mw: int | None,
    cause: str = Reason.PROVIDER_TEST,
    **context: Any,
) -> Activation:
    return activating.plan(contract.contract, Delivery(start, end, cause), mw, **context)


def _propose_week(form: forms.Form, contract: Contract, actor: Actor) -> None:
    monday = following.next_monday(timezone.now())
    cents = following.week_ahead_cents(Terms(Book(), contract), monday)
    form.initial = {"week": monday.isoformat(), "incremental_eur_mwh": documents.figure(cents, 2)}


NOMINATE = action(
    "nominate",
    "contracts/<str:contract>/nominate",
    title=_("Nominate"),
    lead=_("One value for every quarter-hour of a period. A file can give each its own."),
    roles=OPERATING,
    find=find_contract,
    offered=_is_a_plant,
    asks={
        "start": START,
        "end": END,
        "pmax_mw": value_field(MW, LABELS["pmax_mw"], POWER.help_text, required=False),
        "eur_per_mwh": value_field(MARKET_PRICE, LABELS["eur_per_mwh"], required=False),
        "reason": value_field(
            Text(),
            LABELS["reason"],
            _("Needed where less than the contracted power is available."),
            required=False,
        ),
    },
    do=_nominate,
)
WEEK_PRICES = Entry(operation.WEEK_PRICES, of_subject=["unit"], prepare=_propose_week).step(
    "week-prices",
    "contracts/<str:contract>/week-prices",
    title=_("Send week-ahead prices"),
    lead=operation.WEEK_PRICES.about,
    roles=PROVIDER,
    find=find_contract,
    offered=_is_a_plant,
)
PLAN = action(
    "plan",
    "contracts/<str:contract>/plan",
    title=_("Plan an activation"),
    lead=_("The times are those of the effective delivery. For a shortage, declare a trigger instead."),
    roles=STAFF,
    find=find_contract,
    offered=_has_a_unit,
    asks={
        "cause": forms.ChoiceField(
            label=_("Cause"),
            choices=[(each.value, each.label) for each in (Reason.OPERATOR_TEST, Reason.EMERGENCY)],
        ),
        "start": START,
        "end": END,
        "mw": value_field(MW, LABELS["mw"], _("Empty is all that is available."), required=False),
    },
    do=_plan,
)
TEST = action(
    "test-request",
    "contracts/<str:contract>/test",
    title=_("Ask for a test"),
    lead=_("A test that you ask for is at your own cost."),
    roles=PROVIDER,
    find=find_contract,
    offered=_has_a_unit,
    asks={"start": START, "end": END, "mw": POWER},
    do=_plan,
)
OUTAGE = action(
    "outage-request",
    "contracts/<str:contract>/outage",
    title=_("Ask for an outage"),
    lead=_("An agreed outage is neither paid nor fined."),
    roles=PROVIDER,
    find=find_contract,
    offered=_is_a_plant,
    asks={"start": START, "end": END, "mw": POWER, "reason": REASON},
    do=lambda contract, mw, **values: outages.request(contract, w=mw, **values),
)
TERMS = Entry(
    tenders.CONTRACTS, hidden=["contract", "tender", "party", "kind", "withdrawn"], stored=itself
).step(
    "contract-change",
    "contracts/<str:contract>/terms",
    title=_("Change the terms"),
    roles=STAFF,
    find=find_contract,
)


def _awaits(own: Outage, actor: Actor) -> bool:
    return actor.has_role(*(STAFF if own.state == Agreement.REQUESTED else PROVIDER))


def _answer(name: str, **more: Any) -> Step:
    return action(
        f"outage-{name}",
        f"outages/<str:outage>/{name}",
        find=find_outage,
        permitted=_awaits,
        offered=lambda own: own.state in (Agreement.REQUESTED, Agreement.PROPOSED),
        **more,
    )


ANSWERS = (
    _answer("agree", title=_("Agree"), do=lambda own, **context: outages.answer(own.outage, True, **context)),
    _answer(
        "propose",
        title=_("Propose other dates"),
        roles=STAFF,
        asks={"start": START, "end": END},
        do=lambda own, **values: outages.propose(own.outage, **values),
    ),
    _answer(
        "refuse", title=_("Refuse"), do=lambda own, **context: outages.answer(own.outage, False, **context)
    ),
)

OF_A_CONTRACT = (NOMINATE, PLAN, WEEK_PRICES, TEST, OUTAGE, TERMS)
EVERY = (*OF_A_CONTRACT, *ANSWERS)
