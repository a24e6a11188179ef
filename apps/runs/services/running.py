"""Starts, calculates, publishes and verifies runs."""

import logging
from collections.abc import Mapping
from datetime import datetime
from itertools import groupby
from typing import Any

from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import translation

from apps.core.models import Actor, Level
from apps.core.rules import sheets
from apps.core.rules.errors import PortalError
from apps.core.services import audit, background, facts
from apps.exchange.services import archive
from apps.runs.models import Flag, Output, Part, Run, State
from apps.runs.services import registry, verifying
from apps.runs.services.registry import Calculation, File, Job, Progress

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3


def _quietly(percent: int, step: str) -> None:
    pass


def create(job: Job, options: Mapping[str, Any], *, by: Actor, at: datetime) -> Run:
    by.require(Level.EDITOR, f"start a {job.name} run", job.staff)
    form = job.form(options)
    if not form.is_valid():
        raise PortalError(
            " ".join(f"{name}: {error}" for name, errors in form.errors.items() for error in errors)
        )
    with translation.override(None):
        order = job.order(form.cleaned_data, at)
    run = Run.objects.create(
        job=job.name,
        staff=job.staff,
        revision=facts.latest_revision(),
        created_at=at,
        created_by=by.user,
        **vars(order),
    )
    audit.record("Started a run", run, by=by, at=at, staff=[run.staff])
    return run


def start(job: Job, options: Mapping[str, Any], *, by: Actor, at: datetime) -> Run:
    """Creates a run for a worker to calculate."""
    run = create(job, options, by=by, at=at)
    background.enqueue("runs.calculate", run.id)
    return run


def calculate(run_id: int, progress: Progress = _quietly, *, wait: bool = False) -> Run:
    """Safe to repeat: one process calculates at a time, and a finished run is left alone."""
    with background.exclusively("run", run_id, wait=wait) as held:
        run = Run.objects.filter(id=run_id).unfinished().first() if held else None
        if run is not None:
            _attempt(run, progress)
            Part.objects.filter(run=run).delete()
    return Run.objects.get(id=run_id)


def _attempt(run: Run, progress: Progress) -> None:
    stored = Run.objects.filter(id=run.id)

    def report(percent: int, step: str) -> None:
        stored.update(percent=percent, step=step)
        progress(percent, step)

    stored.update(state=State.RUNNING, attempts=run.attempts + 1)
    try:
        if run.attempts >= MOST_ATTEMPTS:
            raise PortalError(
                f"The calculation was interrupted {MOST_ATTEMPTS} times. Check the worker's memory."
            )
        calculation = _calculation(run, report)
        report(95, "Storing the results")
        _store(run, calculation)
    except PortalError as error:
        stored.update(state=State.FAILED, error=str(error))
    except (OperationalError, InterfaceError):
        raise  # the scheduler queues the run again
    except Exception:
        logger.exception("%s failed.", run)
        stored.update(
            state=State.FAILED, error="The portal failed during the calculation. Its log has the cause."
        )
    except (KeyboardInterrupt, SystemExit):
        if progress is not _quietly:  # somebody was watching, and stopped it
            stored.unfinished().update(state=State.FAILED, error="The command was stopped.")
        raise


def _calculation(run: Run, progress: Progress) -> Calculation:
    with translation.override(None):
        calculation = registry.named(run.job).calculate(run, progress)
    rows = [(each.subject, each.flag, each.detail) for each in calculation.flags]
    calculation.files.append(File("flags.csv", sheets.as_csv(["subject", "flag", "detail"], rows)))
    return calculation


@transaction.atomic
def _store(run: Run, calculation: Calculation) -> None:
    Output.objects.bulk_create(
        Output(run=run, name=file.name, blob=archive.keep(file.data), audience=list(file.audience))
        for file in calculation.files
    )
    Flag.objects.bulk_create(
        Flag(run=run, **vars(each) | {"audience": list(each.audience)}) for each in calculation.flags
    )
    for model, rows in groupby(calculation.results, key=lambda result: type(result)):
        model.objects.bulk_create(rows)
    Run.objects.filter(id=run.id).update(
        state=State.REVIEW,
        percent=100,
        step="",
        sources=sorted(calculation.sources),
        parameters=calculation.parameters,
    )


@transaction.atomic
def publish(run_id: int, *, by: Actor, at: datetime) -> Run:
    """Makes a run the binding one, and sends its messages. Publishing it again changes nothing."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('publish'))")
    run = Run.objects.get(id=run_id)
    by.require(Level.APPROVER, f"publish a {run.job} run", run.staff)
    if run.state == State.PUBLISHED:
        return run
    if run.state != State.REVIEW:
        raise PortalError(f"{run} has no results to publish: it is {run.get_state_display()}.")
    alike = Run.objects.published().filter(job=run.job, period=run.period, variant=run.variant)
    run.supersedes = alike.order_by("-id").first()  # not by time: two servers' clocks may differ
    if run.supersedes and run.supersedes.id > run.id:
        raise PortalError(f"{run.supersedes} is newer and already published. Start a new run.")
    with translation.override(None):
        registry.named(run.job).publish(run, at)
    run.state, run.published_at, run.published_by = State.PUBLISHED, at, by.user
    run.save()
    reason = f"It supersedes run {run.supersedes.id}." if run.supersedes else ""
    audit.record("Published a run", run, by=by, at=at, reason=reason, staff=[run.staff])
    background.announce_change()
    return run


def verify(run: Run, progress: Progress = _quietly) -> list[str]:
    """Calculates a run again from the versions that it read, and names each difference."""
    try:
        again = {file.name: file.data for file in _calculation(run, progress).files}
    except PortalError as error:
        return [f"It can't be calculated again: {error}"]
    stored = {output.name: archive.read(output.blob) for output in run.outputs.select_related("blob")}
    return list(verifying.differences(stored, again))
