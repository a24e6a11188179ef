"""The jobs that the portal can run. Each app registers its own in its `jobs` module."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from django import forms

from apps.core.models import Role
from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed, quoted
from apps.runs.models import Result, Run
from apps.runs.rules import Flagged

Progress = Callable[[int, str], None]  # percent done, and the step now under way


@dataclass(frozen=True)
class Order:
    title: str
    period: date
    variant: str
    arguments: dict[str, Any]


@dataclass(frozen=True)
class File:
    name: str
    data: bytes
    audience: tuple[str, ...] = ()


@dataclass
class Calculation:
    files: list[File]
    flags: list[Flagged] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)  # unsaved rows of the job's own models
    sources: set[int] = field(default_factory=set)
    parameters: dict[str, list[str]] = field(default_factory=dict)


class Job(ABC):
    name: str
    help: str
    staff: Role
    form: type[forms.Form]  # its options, for the command line, the browser and the API alike
    review_template: str

    @abstractmethod
    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        """Fixes everything that the calculation will need beside the facts."""

    @abstractmethod
    def calculate(self, run: Run, progress: Progress) -> Calculation:
        """Reads the facts as of `run.revision` and stores nothing. It gives the same bytes every time."""

    @abstractmethod
    def publish(self, run: Run, at: datetime) -> None:
        """Sends the run's messages, or raises PortalError to stop the publication."""

    def issued(self, run: Run) -> list[File]:
        """What publishing made of outputs that were drafts, under the same names."""
        return []

    @abstractmethod
    def review(self, run: Run) -> dict[str, Any]:
        """The context of `review_template`."""


_jobs: dict[str, Job] = {}


def register(job: Job) -> None:
    _jobs[job.name] = job


def everything() -> list[Job]:
    return list(_jobs.values())


def named(name: str) -> Job:
    if name not in _jobs:
        raise PortalError(f"There is no job {quoted(name)}. The jobs are {listed(_jobs)}.")
    return _jobs[name]
