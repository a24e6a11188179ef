"""The gas job: one month, at one stage."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django import forms

from apps.clearing.jobs import outputs, sending
from apps.clearing.rules.stages import NAMES, STAGES, Stage
from apps.clearing.services import allocating, expected, fines, published, results, review, settling
from apps.core.models import Role
from apps.core.rules.errors import PortalError
from apps.core.rules.gasdays import GasMonth
from apps.metering.services import roles
from apps.metering.services.snapshot import Snapshot
from apps.metering.services.zone import Zone
from apps.runs.models import Run
from apps.runs.services.options import MonthField
from apps.runs.services.registry import Calculation, Job, Order, Progress


class GasOptions(forms.Form):
    month = MonthField(help_text="the delivery month, like 2020-10")
    stage = forms.TypedChoiceField(
        choices=[(number, f"M+{number}, {NAMES[number]}") for number in STAGES],
        coerce=int,
        help_text="1, 3 or 15",
        error_messages={"invalid_choice": "'%(value)s' is not a stage. The stages are 1, 3 and 15."},
    )


class GasJob(Job):
    name = published.JOB
    help = "Clears a gas month: allocations, imbalances, adjustment energy and penalties."
    staff = Role.GAS_CLEARING
    form = GasOptions
    review_template = "clearing/review.html"

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        stage = Stage(GasMonth(options["month"]), options["stage"])
        baseline, first = published.baseline(stage), published.runs(stage).last()
        arguments = {
            "stage": stage.number,
            "baseline": baseline and baseline.id,
            "clearing": roles.clearing() or "",
            "grt": roles.grt() or "",
            "results_at": ((first and first.published_at) or at).isoformat(),
        }
        return Order(f"Gas, {stage.month}, {stage}", stage.month.first, str(stage), arguments)

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        stage, arguments = published.stage_of(run), run.arguments
        snapshot = Snapshot(stage.month, run.revision)
        zone = Zone(snapshot)
        allocated = allocating.allocate(zone, stage, progress, run)
        progress(75, "Splitting the penalties")
        settled = settling.settle(snapshot, allocated)
        progress(80, "Checking the deadlines")
        files = expected.files(zone, stage, arguments["grt"])
        results_at = datetime.fromisoformat(arguments["results_at"])
        late = fines.late_files(
            zone, stage, files, clearing=arguments["clearing"], results_at=results_at, at=run.created_at
        )
        for each in late:
            each.run = run
        _flag_stand_ins(snapshot, stage, files, list(allocated.accounts))
        progress(85, "Writing the files")
        statements = results.statements(run, stage, snapshot, allocated, settled)
        return Calculation(
            files=[
                outputs.statement(run, statements),
                *outputs.regularisation(run, statements),
                outputs.allocations(run, allocated),
                *outputs.penalties(run, allocated.primary, settled),
                *outputs.curves(run, allocated),
                outputs.late_penalties(late),
            ],
            flags=snapshot.flags,
            results=[*statements, *results.series(run, allocated, settled), *late],
            sources=snapshot.sources,
            parameters=snapshot.parameters.used | {"readings received before": [str(stage.readings_before)]},
        )

    def publish(self, run: Run, at: datetime) -> None:
        stage = published.stage_of(run)
        baseline = published.baseline(stage)
        if (baseline and baseline.id) != run.arguments["baseline"]:
            raise PortalError(
                f"{baseline} was published since this run began, so its regularisation is out of date. "
                "Start a new run."
            )
        if run.supersedes and stage.status == "FV" and review.differs(run, run.supersedes):
            raise PortalError(
                f"{run.supersedes} is final, and its values can't be changed (Gas Code 6.4.1.11)."
            )
        sending.send_results(run, at)

    def review(self, run: Run) -> dict[str, Any]:
        return review.summary(run)


def _flag_stand_ins(
    snapshot: Snapshot, stage: Stage, files: list[expected.Expected], suppliers: list[str]
) -> None:
    """Tells each supplier that its figures rest on stand-ins, without naming another party's files."""
    substituted = [each for each in snapshot.flags if each.flag == "substituted"]
    if uninformed := [
        supplier for supplier in suppliers if any(supplier not in each.audience for each in substituted)
    ]:
        detail = (
            "Files of other parties were taken from the month before, "
            "which may bear on every supplier's share."
        )
        snapshot.flag(str(stage.month), "others_substituted", detail, *uninformed)
    stale = [each for each in files if each.present and each.codes and not each.received]
    for each in stale:
        detail = f"It was not sent again for {stage}, so its earlier version stands (Gas Code 3.4.5)."
        snapshot.flag(each.file, "not_resent", detail, each.party)
    if stale:
        detail = (
            f"Some files were not sent again for {stage}, so their earlier versions stand (Gas Code 3.4.5)."
        )
        snapshot.flag(str(stage.month), "earlier_inputs", detail, *suppliers)
