"""Changes of profile and of installed power as their pages show them."""

from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.core.rules import amounts
from apps.core.services.parameters import Parameters
from apps.points.models import Case, Quality, State
from apps.points.services import slots
from apps.points.services.declarations import Label
from apps.points.services.processes import Action, Milestone, Process, Side
from apps.profile_changes.services import course, messages, receiving


def _usual(case: Case | None, today: date) -> dict[str, Any]:
    return {
        "procedure": messages.NORMAL,
        "unit": slots.CUBIC_METRES,
        "day": today,
        "quality": Quality.MEASURED,
    }


def _may_assign(case: Case) -> bool:
    early = case.process == course.DECLARED and course.is_accelerated(case)
    return not course.is_assigned(case) and (early or case.state == State.ACCEPTED)


_GRD_STEPS = (
    Action(
        name="change",
        label=_("Change the profile"),
        side=Side.NETWORK,
        states=(State.REQUESTED, State.CONTESTED),
        message=messages.DECISION,
        fixed={"status": slots.YES},
        verdict=True,
    ),
    Action(
        name="keep",
        label=_("Keep the present profile"),
        side=Side.NETWORK,
        states=(State.REQUESTED, State.CONTESTED),
        message=messages.DECISION,
        fixed={"status": slots.NO},
        verdict=False,
    ),
    Action(
        name="assign",
        label=_("Assign the profile"),
        about=_("With the index that was read for the change."),
        side=Side.NETWORK,
        states=(State.DECLARED, State.CONTESTED, State.ACCEPTED),
        only_if=_may_assign,
        message=messages.ASSIGNMENT,
        asks=tuple(map(messages.ASSIGNMENT.slot, ("day", "litres", "unit"))),
        suggest=_usual,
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
    actions=(
        Action(
            name="profile-declaration",
            label=_("Declare a new profile"),
            about=_("The accelerated procedure needs an index read this month, and counts a month sooner."),
            side=Side.NETWORK,
            message=messages.DECLARATION,
            asks=(slots.IDPC, messages.NEW_PROFILE, messages.PROCEDURE),
            suggest=_usual,
        ),
        Action(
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
            asks=(messages.CONTESTATION.slot("motive"),),
        ),
        *_GRD_STEPS,
    ),
    **_COMMON,
)
REQUESTED = Process(
    name=course.REQUESTED,
    title=_("Profile change on request"),
    section="Gas Code 4.3.2.2",
    actions=(
        Action(
            name="profile-request",
            label=_("Ask for another profile"),
            about=_("The accelerated procedure needs an index read this month, and counts a month sooner."),
            side=Side.SUPPLIER,
            message=messages.REQUEST,
            asks=(slots.IDPC, *messages.REQUEST.slots[2:]),
            suggest=_usual,
        ),
        *_GRD_STEPS,
    ),
    **_COMMON,
)
POWER = Process(
    name=receiving.POWER_CHANGE,
    title=_("Change of installed power"),
    section="Gas Code 6.3.5.9",
    actions=(
        Action(
            name="power",
            label=_("Change the installed power"),
            about=_("A profiled point needs its index of that day."),
            side=Side.NETWORK,
            message=messages.POWER,
            asks=(slots.IDPC, slots.POWER, *messages.POWER.slots[4:9]),
            suggest=_usual,
        ),
    ),
    facts=lambda case: [
        (label, amounts.trimmed(case.particulars[key], 3))
        for key, label in (("old_w", _("Power before (kW)")), ("new_w", _("Installed power (kW)")))
        if case.particulars[key] is not None
    ],
)
