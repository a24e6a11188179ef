"""What the scheduler does for an open month: reminders, closed deadlines, and the run to review."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import partial

from django.db import transaction
from django.urls import reverse

from apps.clearing import parameters
from apps.clearing.models import Milestone
from apps.clearing.rules.stages import STAGES, Stage
from apps.clearing.services import board, expected, published
from apps.clearing.services.board import Board
from apps.core.models import OPERATOR
from apps.core.rules import calendar, gasdays
from apps.core.rules.gasdays import GasMonth
from apps.core.rules.words import listed
from apps.core.services import notices
from apps.metering.services import roles
from apps.quantity_splits.services import announcing, timetable
from apps.runs.services import registry, running

Step = tuple[str, datetime, datetime, Callable[[], str]]  # its name, from when, until when, and what it does


def current_stages(at: datetime) -> list[Stage]:
    """The stages of open months that are held in this month."""
    now, opened = GasMonth(gasdays.day_of(at).replace(day=1)), board.opened_months()
    return [Stage(now.plus(-number), number) for number in STAGES if now.plus(-number).first in opened]


def watch(at: datetime) -> Iterator[str]:
    """A step that the scheduler missed is taken later, for as long as it is of any use."""
    now, opened = GasMonth(gasdays.day_of(at).replace(day=1)), board.opened_months()
    steps = [
        (stage.month, step)
        for stage in current_stages(at)
        for step in _stage_steps(Board(stage, OPERATOR, at))
    ]
    for month in (now, now.plus(1)):
        if month.first in opened:
            steps += [(month, step) for step in _form_steps(Board(Stage(month, 1), OPERATOR, at))]
    taken = set(
        Milestone.objects.filter(month__in=[month.first for month, _ in steps]).values_list("month", "step")
    )
    for month, (name, start, end, action) in steps:
        if start <= at < end and (month.first, name) not in taken:
            with transaction.atomic():
                Milestone.objects.create(month=month.first, step=name, at=at)
                done = action()
            if done:
                yield done


def _around(own: Board, name: str, deadline: date, files_due: date, end: datetime) -> Iterator[Step]:
    notice = own.zone.snapshot.parameters.get(parameters.REMINDER_DAYS, deadline)
    before = calendar.working_days(deadline - calendar.DAY * 40, deadline)[-notice]
    due = gasdays.start_of(deadline)
    yield f"{name} reminder", gasdays.start_of(before), due, partial(_remind, own, deadline, files_due)
    if deadline == files_due:
        # A file that comes at 06:00 sharp is on time.
        yield f"{name} deadline", due + due.resolution, end, partial(_close, own, deadline)


def _form_steps(own: Board) -> Iterator[Step]:
    month = own.stage.month
    dates = timetable.of(month, own.zone.snapshot.parameters)
    yield from _around(own, "first forms", dates.first, dates.final, dates.closes)
    yield from _around(own, "final forms", dates.final, dates.final, dates.closes)
    tell = partial(announcing.send_firm_profiles, month, own.at)
    yield "firm profiles", gasdays.start_of(dates.final), dates.closes, tell
    yield "final firm profiles", dates.closes, gasdays.start_of(month.end), tell


def _stage_steps(own: Board) -> Iterator[Step]:
    stage = own.stage
    deadlines = {
        name: expected.deadline(own.zone, stage, days)
        for name, days in (("GRT", parameters.GRT_DEADLINES), ("GRD", parameters.GRD_DEADLINES))
    }
    for name, deadline in deadlines.items():
        yield from _around(own, f"{stage} {name}", deadline, deadline, stage.closes)
    yield f"{stage} run", gasdays.start_of(max(deadlines.values())), stage.closes, partial(_prepare, own)
    yield f"{stage} results", gasdays.start_of(own.results_due), stage.closes, partial(_results_overdue, own)


def _lacking(own: Board, due: date) -> dict[str, list[str]]:
    files = defaultdict(list)
    for each in own.files:
        if each.deadline == due and not each.received and each.party:
            files[each.party].append(each.file)
    return files


def _remind(own: Board, deadline: date, files_due: date) -> str:
    lacking, day = _lacking(own, files_due), calendar.day_name(deadline)
    for party, files in lacking.items():
        subject = f"Files for {own.stage.month} are due at 06:00 on {day}"
        body = f"The Clearing has not received {listed(files, most=20)}."
        notices.notify([party], subject, body, url=board.stage_url(own.stage), at=own.at)
    return (
        f"Reminded {listed(lacking)} of the files for {own.stage.month} that are due on {day}."
        if lacking
        else ""
    )


def _close(own: Board, deadline: date) -> str:
    lacking, day, url = _lacking(own, deadline), calendar.day_name(deadline), board.stage_url(own.stage)
    for party, files in lacking.items():
        body = (
            f"The deadline of {day} has passed without {listed(files, most=20)}. "
            "Penalties apply (Gas Code 3.4.3)."
        )
        notices.notify([party], f"Files for {own.stage.month} are late", body, url=url, at=own.at)
    if not lacking:
        return ""
    said = f"The deadline of {day} for {own.stage.month} has passed without files from {listed(lacking)}."
    _tell_staff(f"Files for {own.stage.month} are late", said, url, own.at)
    return said


def _prepare(own: Board) -> str:
    stage = own.stage
    if published.runs(stage).exists():
        return ""
    options = {"month": stage.month.code, "stage": stage.number}
    run = running.start(registry.named(published.JOB), options, by=OPERATOR, at=own.at)
    body = f"The deadlines have passed, and run {run.id} has been started. Review it and publish it."
    _tell_staff(
        f"{stage.month} is ready to be cleared at {stage}", body, reverse("run", args=[run.id]), own.at
    )
    return f"Started {run}."


def _results_overdue(own: Board) -> str:
    stage = own.stage
    if published.runs(stage).exists():
        return ""
    if baseline := published.baseline(stage):
        body = f"Until they are, those of {baseline.variant} stand (Gas Code 3.4.6)."
    else:
        body = f"Until they are, the GRT uses those of {stage.month.plus(-1)} (Gas Code 3.4.3)."
    subject = f"The results of {stage.month} at {stage} are not published"
    parties = [each for each in (roles.clearing(), roles.grt()) if each]
    notices.notify(parties, subject, body, url=board.stage_url(stage), at=own.at)
    return f"{subject}."


def _tell_staff(subject: str, body: str, url: str, at: datetime) -> None:
    if clearing := roles.clearing():
        notices.notify([clearing], subject, body, url=url, at=at)
