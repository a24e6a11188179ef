"""The steps of a shortage: its trigger, and each activation from its plan to its end."""

from collections.abc import Callable, Collection
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.views.steps import Step
from apps.exchange.rules.fields import Text
from apps.reserve.files.common import MINUTES, MW
from apps.reserve.models import OPEN, STAFF, Activation, Reason, Stage
from apps.reserve.services import activating, covering, triggers
from apps.reserve.views.common import find_activation, find_trigger
from apps.reserve.views.fields import END, REASON, START, value_field
from apps.reserve.views.labels import LABELS
from apps.reserve.views.steps.making import PROVIDER, action

NEED = value_field(MW, _("Need, MW"), _("Empty is what the forecasts lack."), required=False)
DECLARE = action(
    "trigger-new",
    "new-trigger",
    title=_("Declare a technical trigger"),
    roles=STAFF,
    asks={
        "start": START,
        "end": END,
        "mw": NEED,
        "analysis": value_field(Text(2000), _("Analysis"), _("Why the risk of a shortage is high enough.")),
    },
    do=lambda mw, **values: triggers.declare(w=mw, **values),
)
REVISE = action(
    "trigger-revise",
    "triggers/<str:trigger>/revise",
    title=_("Revise the need"),
    lead=_(
        "It holds for the quarter-hours still to come, and 0 calls them off. Activations stay as they are."
    ),
    roles=STAFF,
    find=find_trigger,
    offered=lambda own: own.kind == Reason.TECHNICAL and own.end > timezone.now(),
    asks={"mw": NEED, "analysis": value_field(Text(2000), _("Analysis"))},
    do=lambda own, mw, **values: triggers.revise(own.trigger, mw, **values),
)
ADOPT = action(
    "trigger-adopt",
    "triggers/<str:trigger>/adopt",
    title=_("Plan these activations"),
    lead=_("The providers learn of them only when you notify each one."),
    roles=STAFF,
    find=find_trigger,
    do=covering.adopt,
)

ARGUMENTS = {"mw": "w", "reason": "note"}  # what the services call these fields
AHEAD = (Stage.PLANNED, Stage.NOTIFIED, Stage.CONFIRMED)


def _step(name: str, service: Callable[..., None], *, states: Collection[str], **more: Any) -> Step:
    def do(own: Activation, **values: Any) -> None:
        service(own.activation, **{ARGUMENTS.get(key, key): value for key, value in values.items()})

    return action(
        f"activation-{name}",
        f"activations/<str:activation>/{name}",
        find=find_activation,
        offered=lambda own: own.state in states,
        do=do,
        **{"roles": STAFF, **more},
    )


ACCEPT = _step("accept", activating.accept, title=_("Accept the test"), states=[Stage.REQUESTED])
NOTIFY = _step(
    "notify",
    activating.notify,
    title=_("Notify the provider"),
    lead=_("The warm-up begins, and is paid even if you cancel."),
    states=[Stage.PLANNED],
)
CONFIRM = _step(
    "confirm",
    activating.confirm,
    title=_("Confirm the need"),
    lead=_("After this, the delivery can be shortened but not cancelled."),
    states=[Stage.NOTIFIED],
)
ACKNOWLEDGE = _step(
    "acknowledge",
    activating.acknowledge,
    title=_("Acknowledge"),
    roles=PROVIDER,
    states=[Stage.NOTIFIED, Stage.CONFIRMED],
)
POSTPONE = _step(
    "postpone",
    activating.postpone,
    title=_("Put it off"),
    lead=_("After the notification, this prolongs the warm-up, which is paid."),
    states=[Stage.PLANNED, Stage.NOTIFIED],
    asks={"minutes": value_field(MINUTES, _("Minutes"))},
)
MOVE_END = _step("end", activating.move_end, title=_("Move the end"), states=AHEAD, asks={"end": END})
SET_POINT = _step(
    "set-point",
    activating.set_power,
    title=_("Change the set point"),
    states=AHEAD,
    asks={"start": START, "mw": value_field(MW, LABELS["mw"])},
)
CANCEL = _step(
    "cancel", activating.cancel, title=_("Cancel the activation"), states=OPEN, asks={"reason": REASON}
)
EXCUSE = _step(
    "excuse",
    activating.excuse,
    title=_("Accept force majeure"),
    lead=_("The activation then leads to no exclusion. Its own penalties stand."),
    states=[Stage.ENDED],
    asks={"reason": REASON},
)

OF_AN_ACTIVATION = (ACCEPT, NOTIFY, CONFIRM, ACKNOWLEDGE, POSTPONE, MOVE_END, SET_POINT, CANCEL, EXCUSE)
EVERY = (DECLARE, REVISE, ADOPT, *OF_AN_ACTIVATION)
