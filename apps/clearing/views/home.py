"""The latest cleared month, on the home page."""

from django.http import HttpRequest
from django.template.loader import render_to_string

from apps.clearing.services import review, statements
from apps.clearing.services.ledger import Ledger
from apps.clearing.views import charts
from apps.core.models import Actor, Role


def panel(request: HttpRequest, actor: Actor) -> str:
    latest = (
        statements.binding(actor).first() if actor.has_role(Role.GAS_CLEARING, Role.GAS_SUPPLIER) else None
    )
    if latest is None:
        return ""
    if actor.has_role(Role.GAS_CLEARING):
        return render_to_string(
            "clearing/home_staff.html", review.summary(latest.run) | {"run": latest.run}, request
        )
    context = {"statement": latest, "chart": charts.load(Ledger(latest, actor))}
    return render_to_string("clearing/home_supplier.html", context, request)
