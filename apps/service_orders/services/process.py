"""Service orders as their pages show them."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.points.models import Case, Quality, State
from apps.points.services import slots
from apps.points.services.actions import Approval, Opening, Rejection, Reply, Spreadsheet, from_today
from apps.points.services.declarations import Declaration
from apps.points.services.processes import Process
from apps.service_orders.services import cuts, default_supply, messages, moving_in, moving_out, orders

_OF_THE_POINT = (
    "idpc",
    "meter_number",
    "customer_type",
    "profile",
    "cap",
    "reading_frequency",
    "installed_w",
)


def _as_asked(case: Case | None, today: date) -> dict[str, Any]:
    assert case is not None
    return {"day": case.day, "idpc": case.idpc or None}


def _answers(message: Declaration, *keys: str) -> tuple[Reply, ...]:
    """A GRD plans a date, confirms one, or rejects the request."""
    plan = Approval(
        name="plan",
        label=_("Plan"),
        about=_("The supplier is told of a date that binds nobody."),
        states=(State.REQUESTED,),
        message=message,
        fixed={"status": messages.ACCEPTED, "date_status": messages.PLANNED},
        asks=(message.slot("day").required, *message.some(*keys)),
        suggest=_as_asked,
    )
    confirm = replace(
        plan,
        name="confirm",
        label=_("Confirm"),
        about=_("The supply changes at 06:00 on that date."),
        states=orders.PENDING,
        fixed={"status": messages.ACCEPTED, "date_status": messages.EFFECTIVE},
    )
    reject = Rejection(
        name="reject",
        label=_("Reject"),
        states=orders.PENDING,
        message=message,
        fixed={"status": messages.REJECTED, "day": None},
    )
    return plan, confirm, reject


MOVE_IN = Process(
    name=orders.MOVE_IN,
    title=_("Move-in"),
    section="Gas Code 6.3.5.2",
    opening=Opening(
        name="move-in",
        label=_("Put a point into service"),
        about=_("For a move-in or a new connection. Soon after a move-out, the supply starts from its date."),
        message=messages.MOVE_IN,
        asks=(
            *messages.MOVE_IN.some("idpc", "meter_number", "connection"),
            slots.ACCESS.required,
            messages.IN_ON,
            slots.TRANSPORT,
            *slots.CUSTOMER,
            *slots.AGENT,
        ),
        spreadsheet=Spreadsheet(
            "gas_move_in_requests", title="Requests to put points into service", date_column="move_in_date"
        ),
    ),
    replies=_answers(messages.MOVE_IN_PROGRESS, *_OF_THE_POINT),
    checks=(
        _("The transport contract is the supplier's."),
        _("No other request is under way."),
        _("The point has no supplier, or is being left."),
    ),
    wake=moving_in.wake,
    facts=lambda case: [
        (_("Access contract"), case.particulars["access_contract"]),
        (_("Transport contract"), case.particulars["transport_contract"]),
        (_("Connection"), case.particulars.get("connection")),
        (_("Meter number"), case.particulars["meter_number"]),
        (_("Reference"), case.particulars["reference"]),
    ],
)
MOVE_OUT = Process(
    name=orders.MOVE_OUT,
    title=_("Move-out"),
    section="Gas Code 6.3.5.2",
    opening=Opening(
        name="move-out",
        label=_("Take a point out of service"),
        about=_("For a move-out or a closed connection. Give the index if you have it."),
        message=messages.MOVE_OUT,
        asks=messages.MOVE_OUT.some("idpc", "cause", "day", "read_on", "litres", "unit", "quality"),
        usual={"cause": messages.MOVING, "unit": slots.CUBIC_METRES, "quality": Quality.CUSTOMER},
        spreadsheet=Spreadsheet(
            "gas_move_out_requests",
            title="Requests to take points out of service",
            date_column="move_out_date",
            kept_in={"cause": "variant"},
        ),
    ),
    replies=_answers(messages.MOVE_OUT_PROGRESS),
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
    opening=Opening(
        name="default-supply",
        label=_("Give a point to the default supplier"),
        about=_("For a customer who has no supplier, or to name one who has moved in unannounced."),
        message=messages.INTEGRATION,
        asks=(slots.IDPC, messages.INTEGRATION.slot("day"), *(each.optional for each in slots.CUSTOMER)),
        addressee=default_supply.supplier_of,
        spreadsheet=Spreadsheet(
            "gas_default_supply_notices",
            title="Points that fall to the default supplier",
            date_column="default_supply_date",
        ),
    ),
)
CUT = Process(
    name=orders.CUT,
    title=_("Technical cut"),
    section="Gas Code 6.3.5.4",
    opening=Opening(
        name="cut",
        label=_("Announce a technical cut"),
        about=_("The supplier keeps the point, and is told."),
        message=messages.CUT,
        asks=messages.CUT.some("idpc", "day", "date_status", "back_on"),
        usual={"date_status": messages.PLANNED},
        spreadsheet=Spreadsheet("gas_cut_notices", title="Technical cuts", date_column="cut_date"),
    ),
    replies=(
        Reply(
            name="confirm",
            label=_("Confirm"),
            states=(State.PLANNED,),
            message=messages.CUT,
            fixed={"date_status": messages.EFFECTIVE},
            asks=messages.CUT.some("day", "back_on"),
            suggest=_as_asked,
            verdict=True,
        ),
        Rejection(
            name="call-off",
            label=_("Call off"),
            states=(State.PLANNED,),
            perform=cuts.call_off,
        ),
        Reply(
            name="restore",
            label=_("Restore"),
            states=(State.CUT_OFF,),
            message=messages.RESTORATION,
            asks=messages.RESTORATION.some("day"),
            suggest=from_today,
            verdict=True,
        ),
    ),
)
