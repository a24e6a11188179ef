"""Changes of profile and of installed power as their pages show them."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.core.rules import amounts
from apps.core.services.parameters import Parameters
from apps.points.models import Case, Quality, State
from apps.points.services import slots
from apps.points.services.actions import Approval, Opening, Rejection, Reply, Side, Spreadsheet, from_today
from apps.points.services.declarations import Label
from apps.points.services.processes import Milestone, Process
from apps.profile_changes.services import course, messages, receiving

_USUAL = {"procedure": messages.NORMAL, "unit": slots.CUBIC_METRES, "quality": Quality.MEASURED}
_KEPT_IN = {"procedure": "variant"}
_ACCELERATED = _("The accelerated procedure needs an index read this month, and counts a month sooner.")


def _may_assign(case: Case) -> bool:
    early = case.process == course.DECLARED and course.is_accelerated(case)
    return not course.is_assigned(case) and (early or case.state == State.ACCEPTED)


_GRD_STEPS = (
    Approval(
        name="change",
        label=_("Change the profile"),
        states=(State.REQUESTED, State.CONTESTED),
        message=messages.DECISION,
    ),
    Rejection(
        name="keep",
        label=_("Keep the present profile"),
        states=(State.REQUESTED, State.CONTESTED),
        message=messages.DECISION,
    ),
    Reply(
        name="assign",
        label=_("Assign the profile"),
        about=_("With the index that was read for the change."),
        states=(State.DECLARED, State.CONTESTED, State.ACCEPTED),
        only_if=_may_assign,
        message=messages.ASSIGNMENT,
        asks=messages.ASSIGNMENT.some("day", "litres", "unit"),
        usual=_USUAL,
        suggest=from_today,
    ),
)


def _milestones(case: Case, known: Parameters) -> list[Milestone]:
    dates = course.timetable_of(case, known)
    decides = case.state in (State.REQUESTED, State.CONTESTED)
    steps = [
        (dates.contest if "answers" not in case.particulars else None, _("Last day for a contestation")),
        (dates.decision if decides else None, _("Last day for the decision")),
        (None if course.is_assigned(case) else dates.readings[1], _("Last day for the reading")),
        (None if course.is_assigned(case) else dates.assignment, _("Last day for the assignment")),
        (dates.counts_from, _("The calculations use the new profile")),
    ]
    return sorted((Milestone(day, label) for day, label in steps if day), key=lambda each: each.day)


def _facts(case: Case) -> list[tuple[Label, Any]]:
    return [
        (_("Profile"), f"{case.particulars['old_profile']} → {case.particulars['profile']}"),
        (_("Procedure"), messages.PROCEDURE.meaning(case.variant)),
        (_("The supplier's reasons"), case.particulars.get("motive")),
    ]


_COMMON: dict[str, Any] = {
    "checks": (_("The point is profiled."), _("The last change by the same side is long enough ago.")),
    "wake": course.wake,
    "after_reading": course.try_assigning,
    "milestones": _milestones,
    "facts": _facts,
}

DECLARED = Process(
    name=course.DECLARED,
    title=_("Profile change by the GRD"),
    section="Gas Code 4.3.2.1",
    opening=Opening(
        name="profile-declaration",
        label=_("Declare a new profile"),
        about=_ACCELERATED,
        message=messages.DECLARATION,
        asks=(slots.IDPC, messages.NEW_PROFILE, messages.PROCEDURE),
        usual=_USUAL,
        spreadsheet=Spreadsheet(
            "gas_profile_declarations", title="Declarations of new profiles", kept_in=_KEPT_IN
        ),
    ),
    replies=(
        Reply(
            name="contest",
            label=_("Contest"),
            about=_("The GRD then decides."),
            side=Side.SUPPLIER,
            states=(State.DECLARED, State.ASSIGNED),
            only_if=lambda case: (
                "answers" not in case.particulars
                and (case.state == State.DECLARED or course.is_accelerated(case))
            ),
            message=messages.CONTESTATION,
            asks=messages.CONTESTATION.some("motive"),
        ),
        *_GRD_STEPS,
    ),
    **_COMMON,
)
REQUESTED = Process(
    name=course.REQUESTED,
    title=_("Profile change on request"),
    section="Gas Code 4.3.2.2",
    opening=Opening(
        name="profile-request",
        label=_("Ask for another profile"),
        about=_ACCELERATED,
        message=messages.REQUEST,
        asks=messages.REQUEST.some("idpc", "profile", "motive", "procedure", "read_on", "litres", "unit"),
        usual=_USUAL,
        spreadsheet=Spreadsheet("gas_profile_requests", title="Requests for new profiles", kept_in=_KEPT_IN),
    ),
    replies=_GRD_STEPS,
    **_COMMON,
)
POWER = Process(
    name=receiving.POWER_CHANGE,
    title=_("Change of installed power"),
    section="Gas Code 6.3.5.9",
    opening=Opening(
        name="power",
        label=_("Change the installed power"),
        about=_("A profiled point needs its index of that day."),
        message=messages.POWER,
        asks=messages.POWER.some("idpc", "installed_w", "day", "litres", "unit", "quality", "cap"),
        usual=_USUAL,
        spreadsheet=Spreadsheet(
            "gas_power_changes",
            title="Changes of installed power",
            date_column="change_date",
            kept_in={"installed_w": "particulars__new_w"},
        ),
    ),
    facts=lambda case: [
        (label, amounts.trimmed(case.particulars[key], 3))
        for key, label in (("old_w", _("Power before (kW)")), ("new_w", _("Installed power (kW)")))
        if case.particulars[key] is not None
    ],
)
