"""Each TSO's qualification and verification of a day's domains (Flow-Based 4.2.4 and 4.2.6)."""

from datetime import datetime

from django.db import transaction

from apps.core.models import Actor, Level, Party, Role
from apps.core.rules.errors import Forbidden, PortalError, Unfit
from apps.core.rules.words import listed
from apps.core.services import audit, facts, notices
from apps.core.services.parameters import Parameters
from apps.flowbased import parameters
from apps.flowbased.models import ConstraintResult, Review, Step
from apps.runs.models import Run, State

REVIEWED_FILE = "initial_domains.csv"  # before the nominations, which come after the verification


def _digest(run: Run) -> str:
    return run.outputs.get(name=REVIEWED_FILE).blob_id


def owners(run: Run) -> list[str]:
    """The TSOs that have a constraint in the run."""
    named = ConstraintResult.objects.filter(run=run).exclude(tso="").order_by("tso")
    return list(named.values_list("tso", flat=True).distinct())


def of(run: Run) -> dict[str, Review | None]:
    given = Review.objects.current().filter(day=run.period, digest=_digest(run)).select_related("added")
    found: dict[str, Review | None] = dict.fromkeys(owners(run))
    return dict(sorted((found | {each.tso_id: each for each in given}).items()))


@transaction.atomic
def record(run: Run, tso: Party, step: Step, comment: str, *, by: Actor, at: datetime) -> Review:
    by.require(Level.EDITOR if step == Step.QUALIFIED else Level.APPROVER, "review a domain", Role.TSO)
    if tso != by.party and not by.is_operator:
        raise Forbidden(f"{by} may not review a domain for {tso}.")
    if run.state != State.REVIEW:
        raise PortalError(f"{run} is not waiting for a review.")
    if not comment and (step == Step.REJECTED or tso != by.party):
        raise Unfit("comment", "A rejection, or a review for another party, needs its reason.")
    revision = facts.open_revision(f"Review of {run.title}", by=by, at=at)
    key = {"day": run.period, "digest": _digest(run), "tso": tso}
    review = facts.replace(Review, key, {"run": run, "step": step, "comment": comment}, revision)
    action = {
        Step.QUALIFIED: "Qualified a domain",
        Step.VERIFIED: "Verified a domain",
        Step.REJECTED: "Rejected a domain",
    }
    audit.record(action[step], run, by=by, at=at, reason=comment, staff=[Role.TSO, Role.REGULATOR])
    if step == Step.REJECTED:
        others = [id for id in owners(run) if id != tso.id]
        notices.notify(
            others, f"{tso} rejects the domains of {run.period}", comment, url=run.get_absolute_url(), at=at
        )
    return review


def check_publishable(run: Run) -> None:
    reviews = of(run)
    if against := [tso for tso, each in reviews.items() if each and each.step == Step.REJECTED]:
        raise PortalError(
            f"These domains were rejected by {listed(against)}. Correct them and start a new run."
        )
    waiting = [tso for tso in owners(run) if not (each := reviews[tso]) or each.step != Step.VERIFIED]
    required = Parameters().get(parameters.MUST_VERIFY, run.period)
    if waiting and required:
        raise PortalError(f"These domains await the verification of {listed(waiting)} (Flow-Based 4.2.6).")
