"""Steps for demos and benchmarks, where a refusal is a fault of the script."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from apps.core.models import OPERATOR, Actor
from apps.core.rules.errors import PortalError
from apps.exchange.services import intake
from apps.runs.models import Run
from apps.runs.services import running
from apps.runs.services.registry import Job


def load(name: str, content: str | bytes, *, by: Actor, at: datetime) -> None:
    verdict = intake.submit(name, content.encode() if isinstance(content, str) else content, by=by, at=at)
    if verdict.failed:
        raise PortalError("\n".join(verdict.message.errors))


def calculate(job: Job, options: Mapping[str, Any], *, at: datetime) -> Run:
    run = running.calculate(running.create(job, options, by=OPERATOR, at=at).id)
    if not run.is_calculated:
        raise PortalError(f"{run} was refused.\n{run.error}")
    return run


def publish(job: Job, options: Mapping[str, Any], *, at: datetime) -> Run:
    return running.publish(calculate(job, options, at=at).id, by=OPERATOR, at=at)
