"""Service orders as their pages show them."""

from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.points.models import Case, Quality, State
from apps.points.services import slots
from apps.points.services.declarations import Declaration, Slot
from apps.points.services.processes import Action, Process, Side
from apps.service_orders.services import cuts, default_supply, messages, moving_in, moving_out, orders


def _as_asked(case: Case | None, today: date) -> dict[str, Any]:
    return {"day": case.day, "idpc": case.idpc or None} if case else {"day": today}


def _answers(message: Declaration, *asks: Slot) -> tuple[Action, ...]:
    """A GRD plans a date, confirms one, or rejects the request."""
    common: dict[str, Any] = {"side": Side.NETWORK, "message": message, "suggest": _as_asked}
    day = message.slot("day").required
    return (
        Action(
            name="plan",
            label=_("Plan"),
            about=_("The supplier is told of a date that binds nobody."),
            states=(State.REQUESTED,),
            fixed={"status": messages.ACCEPTED, "date_status": messages.PLANNED},
            asks=(day, *asks),
            verdict=True,
            **common,
        ),
        Action(
            name="confirm",
            label=_("Confirm"),
            about=_("The supply changes at 06:00 on that date."),
            states=orders.PENDING,
            fixed={"status": messages.ACCEPTED, "date_status": messages.EFFECTIVE},
            asks=(day, *asks),
            verdict=True,
            **common,
        ),
        Action(
            name="reject",
            label=_("Reject"),
            states=orders.PENDING,
            fixed={"status": messages.REJECTED, "day": None},
            verdict=False,
            **common,
        ),
    )


MOVE_IN = Process(
    name=orders.MOVE_IN,
    title=_("Move-in"),
    section="Gas Code 6.3.5.2",
    actions=(
        Action(
            name="move-in",
            label=_("Put a point into service"),
            about=_(
                "For a move-in or a new connection. Soon after a move-out, the supply starts from its date."
            ),
            side=Side.SUPPLIER,
            message=messages.MOVE_IN,
            asks=(
                *messages.MOVE_IN.slots[:3],
                slots.ACCESS.required,
                messages.IN_ON,
                slots.TRANSPORT,
                *slots.CUSTOMER,
                *slots.AGENT,
            ),
            suggest=_as_asked,
        ),
        *_answers(
            messages.MOVE_IN_PROGRESS,
            *map(
                messages.MOVE_IN_PROGRESS.slot,
                (
                    "idpc",
                    "meter_number",
                    "customer_type",
                    "profile",
                    "cap",
                    "reading_frequency",
                    "installed_w",
                ),
            ),
        ),
    ),
    checks=(
        _("The transport contract is the supplier's."),
        _("No other request is under way."),
        _("The point has no supplier, or is being left."),
    ),
    wake=moving_in.wake,
    facts=lambda case: [
        (_("Access contract"), case.particulars["access_contract"]),
        (_("Transport contract"), case.particulars["transport_contract"]),
        (_("Connection"), case.particulars["connection"]),
        (_("Meter number"), case.particulars["meter_number"]),
        (_("Reference"), case.particulars["reference"]),
    ],
)
MOVE_OUT = Process(
    name=orders.MOVE_OUT,
    title=_("Move-out"),
    section="Gas Code 6.3.5.2",
    actions=(
        Action(
            name="move-out",
            label=_("Take a point out of service"),
            about=_("For a move-out or a closed connection. Give the index if you have it."),
            side=Side.SUPPLIER,
            message=messages.MOVE_OUT,
            asks=(slots.IDPC, *messages.MOVE_OUT.slots[3:]),
            suggest=lambda case, today: {
                "day": today,
                "cause": messages.MOVING,
                "unit": slots.CUBIC_METRES,
                "quality": Quality.CUSTOMER,
            },
        ),
        *_answers(messages.MOVE_OUT_PROGRESS),
    ),
    checks=(
        _("The supplier has the point up to that date."),
        _("The transport contract is the supplier's."),
        _("No other request is under way."),
    ),
    wake=moving_out.wake,
    facts=lambda case: [(_("Reason"), messages.MOVE_OUT.slot("cause").meaning(case.variant))],
)
DEFAULT_SUPPLY = Process(
    name=orders.DEFAULT_SUPPLY,
    title=_("Default supply"),
    section="Gas Code 5.5",
    actions=(
        Action(
            name="default-supply",
            label=_("Give a point to the default supplier"),
            about=_("For a customer who has no supplier, or to name one who has moved in unannounced."),
            side=Side.NETWORK,
            message=messages.INTEGRATION,
            asks=(slots.IDPC, messages.INTEGRATION.slot("day"), *(each.optional for each in slots.CUSTOMER)),
            suggest=_as_asked,
            addressee=default_supply.supplier_of,
        ),
    ),
)
CUT = Process(
    name=orders.CUT,
    title=_("Technical cut"),
    section="Gas Code 6.3.5.4",
    actions=(
        Action(
            name="cut",
            label=_("Announce a technical cut"),
            about=_("The supplier keeps the point, and is told."),
            side=Side.NETWORK,
            message=messages.CUT,
            asks=(slots.IDPC, *messages.CUT.slots[2:]),
            suggest=lambda case, today: {"day": today, "date_status": messages.PLANNED},
        ),
        Action(
            name="confirm",
            label=_("Confirm"),
            side=Side.NETWORK,
            states=(State.PLANNED,),
            message=messages.CUT,
            fixed={"date_status": messages.EFFECTIVE},
            asks=(messages.CUT.slot("day"), messages.CUT.slot("back_on")),
            suggest=_as_asked,
            verdict=True,
        ),
        Action(
            name="call-off",
            label=_("Call off"),
            side=Side.NETWORK,
            states=(State.PLANNED,),
            perform=cuts.call_off,
            verdict=False,
        ),
        Action(
            name="restore",
            label=_("Restore"),
            side=Side.NETWORK,
            states=(State.CUT_OFF,),
            message=messages.RESTORATION,
            asks=(messages.RESTORATION.slot("day"),),
            suggest=lambda case, today: {"day": today},
            verdict=True,
        ),
    ),
)
