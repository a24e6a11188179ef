from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.forms import Form
from django.utils import timezone

from apps.core.management.base import PortalCommand, folder
from apps.core.models import OPERATOR
from apps.core.rules.errors import PortalError
from apps.core.rules.words import count
from apps.core.services import background
from apps.exchange.services import archive
from apps.runs.models import Output, Run, State
from apps.runs.services import registry, running


class Command(PortalCommand):
    help = "Runs a job and writes its outputs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.usage = "%(prog)s JOB OPTIONS --out DIR [--publish]\n       %(prog)s [JOB] --help"
        jobs = parser.add_subparsers(
            dest="job", required=True, metavar="JOB", prog=parser.prog, parser_class=ArgumentParser
        )
        for job in registry.everything():
            own = jobs.add_parser(job.name, help=job.help, description=job.help)
            for name, field in job.form.base_fields.items():
                own.add_argument(_flag(name), required=field.required, help=str(field.help_text))
            own.add_argument(
                "--out", type=folder, required=True, metavar="DIR", help="the folder to write in"
            )
            own.add_argument("--publish", action="store_true", help="make it binding, and send its messages")

    def handle(self, *args: Any, job: str, out: Path, publish: bool, **options: Any) -> None:
        _check(registry.named(job).form(options))
        out.mkdir(parents=True, exist_ok=True)
        run = running.create(registry.named(job), options, by=OPERATOR, at=timezone.now())
        run = running.calculate(
            run.id, lambda percent, step: self.progress(f"{percent:3}% {step}"), wait=True
        )
        if run.state == State.FAILED:
            raise PortalError(f"{run} was refused.\n{run.error}")
        _write(run, out)
        self.say(f"{run}: wrote {count(run.outputs.count(), 'file')} to {out}.")
        if flags := run.flags.count():
            self.say(f"flags.csv has {count(flags, 'flag')}.")
        if publish:
            running.publish(run.id, by=OPERATOR, at=timezone.now())
            for file in registry.named(job).issued(run):
                (out / file.name).write_bytes(file.data)
            for line in background.follow(timezone.now()):
                self.progress(line)
        self.say("It is published." if publish else "It is not published: --publish makes a run binding.")


def _flag(field: str) -> str:
    return f"--{field.replace('_', '-')}"


def _check(form: Form) -> None:
    """Names each wrong option as it was typed."""
    faults = [
        f"{_flag(name)}: {error}" if name in form.fields else str(error)
        for name, errors in form.errors.items()
        for error in errors
    ]
    if faults:
        raise PortalError("\n".join(faults))


def _write(run: Run, out: Path) -> None:
    """Also removes an untouched file that an earlier run of the period left, and that this one lacks."""
    outputs = list(run.outputs.select_related("blob"))
    earlier = Output.objects.filter(run__job=run.job, run__period=run.period)
    for name, digest in earlier.exclude(name__in=[each.name for each in outputs]).values_list(
        "name", "blob_id"
    ):
        if (out / name).is_file() and archive.digest((out / name).read_bytes()) == digest:
            (out / name).unlink()
    for output in outputs:
        (out / output.name).write_bytes(archive.read(output.blob))
