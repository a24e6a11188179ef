"""A switch as its pages show it: its buttons, its checks and its timetable."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.core.services.parameters import Parameters
from apps.points.models import UNDECIDED, Case, State
from apps.points.services import slots
from apps.points.services.actions import Approval, Opening, Rejection, Reply, Side, Spreadsheet
from apps.points.services.declarations import Label, text
from apps.points.services.processes import Milestone, Process
from apps.switching.rules import grounds, timetable
from apps.switching.services import answering, course, messages, requesting

_UNACCEPTED = (State.REGISTERED, State.AT_MINISTRY, State.TO_ACCEPT)


def _awaits_ministry(case: Case) -> bool:
    return case.variant == course.LEAVING and not case.particulars.get("approved")


REQUEST = Opening(
    name="switch",
    label=_("Request a switch"),
    about=_("The request is checked and answered at once. The earliest possible date is filled in."),
    message=messages.REQUEST,
    asks=(
        slots.IDPC,
        slots.ACCESS.required,
        slots.TRANSPORT,
        messages.DAY.required,
        *slots.CUSTOMER,
        *slots.AGENT,
    ),
    suggest=lambda case, today: {"day": timetable.earliest_date(today)},
    spreadsheet=Spreadsheet(
        "gas_switch_requests", title="Requests to change supplier", answer_all=requesting.answer_rows
    ),
)
REPLIES = (
    Approval(
        name="register",
        label=_("Register"),
        about=_("Once the signed access contract has come. The old supplier is then told."),
        states=(State.REQUESTED,),
        message=messages.REGISTRATION,
    ),
    Rejection(
        name="turn-down",
        label=_("Reject"),
        states=(State.REQUESTED,),
        message=messages.REGISTRATION,
        asks=(messages.REGISTRATION.slot("reason").required,),
        usual={"reason": grounds.NO_PAPER},
    ),
    Approval(
        name="accept",
        label=_("Accept"),
        about=_("Both suppliers are told, and the supply changes at 06:00 on the date asked for."),
        states=(State.TO_ACCEPT,),
        message=messages.DECISION,
    ),
    Rejection(
        name="reject",
        label=_("Reject"),
        about=_("Both suppliers are told, and the supply stays as it is."),
        states=_UNACCEPTED,
        message=messages.DECISION,
        asks=(replace(messages.DAY, title=_("A date that would be possible")),),
    ),
    Reply(
        name="oppose",
        label=_("Oppose"),
        about=_("This ends the request. The regulator sanctions an opposition that is unfounded."),
        side=Side.FORMER,
        states=(State.REGISTERED,),
        message=messages.OPPOSITION,
        asks=messages.OPPOSITION.some("objection", "free_on"),
    ),
    Reply(
        name="evidence",
        label=_("Send evidence"),
        about=_("The signed supply contract, and whatever else supports the opposition."),
        side=Side.FORMER,
        states=(State.OPPOSED,),
        takes_file=True,
        perform=answering.add_evidence,
    ),
    Reply(
        name="cancel",
        label=_("Cancel the request"),
        about=_("The old supplier gets a copy of the cancellation."),
        side=Side.SUPPLIER,
        states=UNDECIDED,
        message=messages.CANCELLATION,
    ),
    Approval(
        name="approve",
        label=_("Approve"),
        about=_("The injector may then leave the compensation mechanism."),
        side=Side.MINISTRY,
        states=_UNACCEPTED,
        only_if=_awaits_ministry,
        perform=answering.approve_leaving,
    ),
    Reply(
        name="refuse",
        label=_("Refuse"),
        side=Side.MINISTRY,
        states=_UNACCEPTED,
        only_if=_awaits_ministry,
        asks=(text("reason", "reason", _("Reason for the refusal")),),
        perform=answering.refuse_leaving,
    ),
    Reply(
        name="number",
        label=_("Number the access contract"),
        states=(*_UNACCEPTED, State.ACCEPTED, State.EFFECTIVE),
        only_if=lambda case: case.particulars["access_contract"] == slots.NEW_CONTRACT,
        asks=(replace(slots.ACCESS.required, title=_("Access contract")),),
        perform=answering.number_contract,
    ),
)


def _milestones(case: Case, known: Parameters) -> list[Milestone]:
    if case.state == State.OPPOSED:
        return []
    dates = course.timetable_of(case, known)
    return [
        Milestone(dates.opposition, _("Last day for an opposition")),
        Milestone(dates.acceptance, _("Last day for the acceptance")),
        Milestone(dates.last_index, _("The last known index is sent"), for_profiled=True),
        Milestone(dates.change, _("The supply changes at 06:00")),
        Milestone(dates.extrapolation, _("Last day for the extrapolated index"), for_profiled=True),
        Milestone(dates.control, _("Last day for the controlled index"), for_profiled=True),
    ]


def _facts(case: Case) -> list[tuple[Label, Any]]:
    own = case.particulars
    variants = {course.JOINING: _("Joins"), course.LEAVING: _("Leaves")}
    return [
        (_("Access contract"), own.get("access_contract")),
        (_("Transport contract"), own.get("transport_contract")),
        (_("Compensation mechanism"), variants.get(case.variant)),
        (_("Line of the spreadsheet"), own.get("line")),
        (_("The customer is free from"), own.get("free_from")),
    ]


SWITCH = Process(
    name=course.PROCESS,
    title=_("Switch"),
    section="Gas Code 5.2",
    opening=REQUEST,
    replies=REPLIES,
    checks=(
        _("The point is on this network."),
        _("The access contract is the point's, or a new one."),
        _("The transport contract is the supplier's."),
        _("The date follows the timetable."),
        _("No other request is under way."),
        _("The access contract is not suspended."),
    ),
    wake=course.wake,
    milestones=_milestones,
    facts=_facts,
)
