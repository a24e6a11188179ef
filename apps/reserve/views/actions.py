"""The steps of a winter: nominating, outages, triggers and activations."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Level, Role
from apps.core.rules import quarters
from apps.core.rules.errors import Unfit
from apps.core.views.steps import Step
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.reserve.files.common import MARKET_PRICE, MINUTES, MW
from apps.reserve.files.operation import NOMINATIONS
from apps.reserve.models import OPEN, STAFF, Activation, Agreement, Contract, Outage, Reason, Stage
from apps.reserve.rules import units
from apps.reserve.rules.timeline import Delivery
from apps.reserve.services import activating, entering, outages, triggers
from apps.reserve.views import common
from apps.reserve.views.common import find_activation, find_contract, find_outage, find_trigger, value_field
from apps.reserve.views.labels import LABELS

PROVIDER = (Role.RESERVE_PROVIDER,)
LONGEST_PERIOD = timedelta(days=160)

START, END = (value_field(Instant(), LABELS[name]) for name in ("start", "end"))
POWER = value_field(MW, LABELS["mw"], _("Empty is the contracted power."), required=False)
REASON = value_field(fields.Text(1000), LABELS["reason"])


def _step(
    name: str,
    route: str,
    title: Any,
    do: Callable[..., Any],
    roles: tuple[str, ...],
    asks: dict[str, forms.Field] | None = None,
    **more: Any,
) -> Step:
    """The step leads to what `do` gives, or else back to its subject."""

    def done(*subject: Any, **values: Any) -> Any:
        if (
            "start" in values
            and "end" in values
            and not timedelta(0) < values["end"] - values["start"] < LONGEST_PERIOD
        ):
            raise Unfit("end", "The end must come after the start, and within the winter.")
        return do(*subject, **values) or subject[0]

    return Step(
        name=f"reserve-{name}",
        route=f"reserve/{route}/",
        title=title,
        done=_("It is done."),
        roles=roles,
        level=Level.EDITOR,
        form=common.form_of(**(asks or {})),
        do=done,
        answer=common.ReserveAnswer,
        **more,
    )


def _nominate(
    contract: Contract, start: datetime, end: datetime, *, by: Actor, at: datetime, **values: Any
) -> None:
    values["pmax_mw"] = contract.w if values["pmax_mw"] is None else values["pmax_mw"]
    rows = [{"unit": contract.unit, "start": each, **values} for each in quarters.between(start, end)]
    entering.enter(NOMINATIONS, rows, by=by, at=at)


def _plan(
    contract: Contract,
    start: datetime,
    end: datetime,
    mw: int | None,
    cause: str = Reason.PROVIDER_TEST,
    **context: Any,
) -> Activation:
    return activating.plan(contract.contract, Delivery(start, end, cause), mw, **context)


def _is_a_plant(contract: Contract) -> bool:
    return contract.kind == units.SGR and bool(contract.unit)


CONTRACT = (
    _step(
        *("nominate", "contracts/<str:contract>/nominate", _("Nominate"), _nominate, (*PROVIDER, *STAFF)),
        asks={
            "start": START,
            "end": END,
            "pmax_mw": value_field(MW, LABELS["pmax_mw"], POWER.help_text, required=False),
            "eur_per_mwh": value_field(MARKET_PRICE, LABELS["eur_per_mwh"], required=False),
            "reason": value_field(
                fields.Text(),
                LABELS["reason"],
                _("Needed where less than the contracted power is available."),
                required=False,
            ),
        },
        lead=_("One value for every quarter-hour of a period. A file can give each its own."),
        find=find_contract,
        offered=_is_a_plant,
    ),
    _step(
        *("plan", "contracts/<str:contract>/plan", _("Plan an activation"), _plan, STAFF),
        asks={
            "cause": forms.ChoiceField(
                label=_("Cause"),
                choices=[(each.value, each.label) for each in (Reason.OPERATOR_TEST, Reason.EMERGENCY)],
            ),
            "start": START,
            "end": END,
            "mw": POWER,
        },
        lead=_("The times are those of the effective delivery. For a shortage, declare a trigger instead."),
        find=find_contract,
    ),
    _step(
        *("test-request", "contracts/<str:contract>/test", _("Ask for a test"), _plan, PROVIDER),
        asks={"start": START, "end": END, "mw": POWER},
        lead=_("A test that you ask for is at your own cost."),
        find=find_contract,
    ),
    _step(
        *("outage-request", "contracts/<str:contract>/outage", _("Ask for an outage")),
        lambda contract, start, end, mw, reason, **context: outages.request(
            contract, start, end, mw, reason, **context
        ),
        PROVIDER,
        asks={"start": START, "end": END, "mw": POWER, "reason": REASON},
        lead=_("An agreed outage is neither paid nor fined."),
        find=find_contract,
        offered=_is_a_plant,
    ),
)


def _awaits(own: Outage, actor: Actor) -> bool:
    return actor.has_role(*(STAFF if own.state == Agreement.REQUESTED else PROVIDER))


def _outage_step(name: str, title: Any, do: Callable[..., Any], roles: tuple[str, ...], **more: Any) -> Step:
    return _step(
        *(f"outage-{name}", f"outages/<str:outage>/{name}", title, do, roles),
        find=find_outage,
        permitted=_awaits,
        offered=lambda own: own.state in (Agreement.REQUESTED, Agreement.PROPOSED),
        **more,
    )


OUTAGE = (
    _outage_step("agree", _("Agree"), lambda own, **context: outages.answer(own.outage, True, **context), ()),
    _outage_step(
        "propose",
        _("Propose other dates"),
        lambda own, **values: outages.propose(own.outage, **values),
        STAFF,
        asks={"start": START, "end": END},
    ),
    _outage_step(
        "refuse", _("Refuse"), lambda own, **context: outages.answer(own.outage, False, **context), ()
    ),
)

DECLARE = _step(
    *("trigger-new", "new-trigger", _("Declare a technical trigger")),
    lambda mw, **values: triggers.declare(w=mw, **values),
    STAFF,
    asks={
        "start": START,
        "end": END,
        "mw": value_field(MW, _("Need, MW"), _("Empty is what the forecasts lack."), required=False),
        "analysis": value_field(
            fields.Text(2000), _("Analysis"), _("Why the risk of a shortage is high enough.")
        ),
    },
)
ADOPT = _step(
    *("trigger-adopt", "triggers/<str:trigger>/adopt", _("Plan these activations"), triggers.adopt, STAFF),
    lead=_("The providers learn of them only when you notify each one."),
    find=find_trigger,
)


def _activation_step(
    name: str,
    title: Any,
    service: Callable[..., None],
    *states: str,
    roles: tuple[str, ...] = STAFF,
    **more: Any,
) -> Step:
    def do(own: Activation, **values: Any) -> None:
        renamed = {{"mw": "w", "reason": "note"}.get(key, key): value for key, value in values.items()}
        service(own.activation, **renamed)

    return _step(
        *(f"activation-{name}", f"activations/<str:activation>/{name}", title, do, roles),
        find=find_activation,
        offered=lambda own: own.state in states,
        **more,
    )


_AHEAD = (Stage.PLANNED, Stage.NOTIFIED, Stage.CONFIRMED)
ACKNOWLEDGE = _activation_step(
    "acknowledge", _("Acknowledge"), activating.acknowledge, *_AHEAD[1:], roles=PROVIDER
)
SET_POINT = _activation_step(
    "set-point",
    _("Change the set point"),
    activating.set_power,
    *_AHEAD,
    asks={"start": START, "mw": value_field(MW, LABELS["mw"])},
)
EXCUSE = _activation_step(
    "excuse",
    _("Accept force majeure"),
    activating.excuse,
    Stage.ENDED,
    asks={"reason": REASON},
    lead=_("The activation then leads to no exclusion. Its own penalties stand."),
)
ACTIVATION = (
    _activation_step("accept", _("Accept the test"), activating.accept, Stage.REQUESTED),
    _activation_step(
        "notify",
        _("Notify the provider"),
        activating.notify,
        Stage.PLANNED,
        lead=_("The warm-up begins, and is paid even if you cancel."),
    ),
    _activation_step(
        "confirm",
        _("Confirm the need"),
        activating.confirm,
        Stage.NOTIFIED,
        lead=_("After this, the delivery can be shortened but not cancelled."),
    ),
    ACKNOWLEDGE,
    _activation_step(
        "postpone",
        _("Put it off"),
        activating.postpone,
        *_AHEAD[:2],
        asks={"minutes": value_field(MINUTES, _("Minutes"))},
        lead=_("After the notification, this prolongs the warm-up, which is paid."),
    ),
    _activation_step("end", _("Move the end"), activating.move_end, *_AHEAD, asks={"end": END}),
    SET_POINT,
    _activation_step("cancel", _("Cancel the activation"), activating.cancel, *OPEN, asks={"reason": REASON}),
    EXCUSE,
)
EVERY = (*CONTRACT, *OUTAGE, DECLARE, ADOPT, *ACTIVATION)
