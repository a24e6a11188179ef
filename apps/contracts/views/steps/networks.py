"""The steps that change a network's supply points, its designated suppliers and the allowed trades."""

from functools import partial

from django.forms import Form
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.contracts.models import OPERATORS
from apps.contracts.services import points
from apps.contracts.services.agreements import COORDINATOR
from apps.contracts.services.market import Market
from apps.contracts.views import forms, serializers
from apps.core.models import Actor, Level
from apps.core.rules.quarters import day_of
from apps.core.views.steps import Step

_by_the_coordinator = partial(Step, roles=(COORDINATOR,))
_by_an_operator = partial(
    Step, roles=(COORDINATOR, *OPERATORS), level=Level.EDITOR, answer=serializers.AttachmentSerializer
)


def _suggest(form: Form, subject: None, actor: Actor) -> None:
    market, today = Market(), day_of(timezone.now())
    own = [
        c
        for c, each in market.networks.items()
        if actor.has_role(COORDINATOR) or each.operator_id == actor.party_id
    ]
    forms.suggest(form, "network", dict(zip(own, own, strict=True)))
    current = (each for each in market.perimeters.values() if not each.has_ended(today))
    forms.suggest(form, "perimeter", {each.eic: f"{each.eic} · {each.party.name}" for each in current})


ON_POINTS = (
    _by_an_operator(
        name="supply-point-attach",
        route="contracts/points/attach/",
        title=_("Attach a point"),
        lead=_(
            "It leaves its last perimeter on the same day. For many points, send a power_attachments table."
        ),
        done=_("The point is attached."),
        form=forms.AttachForm,
        prepare=_suggest,
        do=points.attach,
    ),
    _by_an_operator(
        name="supply-point-detach",
        route="contracts/points/detach/",
        title=_("Detach a point"),
        lead=_(
            "For a point that goes out of service. One that only loses its supplier goes to the "
            "default supplier."
        ),
        done=_("The point is detached."),
        form=forms.DetachForm,
        do=points.detach,
    ),
)
ON_NETWORKS = (
    _by_the_coordinator(
        name="designation-new",
        route="contracts/networks/designate/",
        title=_("Record a designation"),
        lead=_("The regulator designates the supplier, which declares the perimeter to use."),
        done=_("The designation is recorded."),
        form=forms.DesignationForm,
        prepare=_suggest,
        do=points.designate,
        answer=serializers.DesignationSerializer,
    ),
    _by_the_coordinator(
        name="trade-rule-new",
        route="contracts/networks/trades/",
        title=_("Change an allowed trade"),
        done=_("The matrix is changed."),
        form=forms.TradeForm,
        do=points.rule_on_trade,
        answer=serializers.TradeRuleSerializer,
    ),
)
ALL = (*ON_POINTS, *ON_NETWORKS)
