from datetime import UTC, datetime

from apps.core.models import OPERATOR, Role
from apps.runs.services import running
from tests.routes import EVERY_ROLE, Route
from tests.support.samples import OCTOBER, fees

AT = datetime(2020, 11, 9, tzinfo=UTC)
STAFF = [Role.GAS_CLEARING]
PRIVATE = {"Fees of October 2020": STAFF}


def build(fee_job, load):
    load(*fees("gas.fee,2020-01-01,10"))
    first, second = (
        running.calculate(running.create(fee_job, OCTOBER, by=OPERATOR, at=AT).id) for _ in range(2)
    )
    return {"published": running.publish(first.id, by=OPERATOR, at=AT), "draft": second}


def published(*more):
    return lambda made: [made.published.id, *more]


def draft(*more):
    return lambda made: [made.draft.id, *more]


OUTPUT = [
    Route([*STAFF, "ALPHA"], args=published("fee_ALPHA.csv"), kept_out=["BETA"]),
    Route(STAFF, args=draft("fee_ALPHA.csv"), kept_out=["ALPHA"]),
]
ROUTES = {
    "runs": Route(EVERY_ROLE, private=PRIVATE),
    "run-start": Route(STAFF, args=["fees"], post=OCTOBER),
    "run": Route(STAFF, args=published(), kept_out=["ALPHA"]),
    "run-progress": Route(STAFF, args=draft()),
    "run-publish": Route(STAFF, args=draft(), post={}),
    "run-outputs": Route([*STAFF, "ALPHA"], args=published()),
    "run-output": OUTPUT,
    "run-compare": Route(STAFF, args=lambda made: [made.published.id, made.draft.id], kept_out=["ALPHA"]),
    "api-run-compare": Route(STAFF, args=lambda made: [made.published.id, made.draft.id], kept_out=["ALPHA"]),
    "api-runs": [Route(EVERY_ROLE, private=PRIVATE), Route(STAFF, post={"job": "fees", "options": OCTOBER})],
    "api-run": Route(STAFF, args=published(), kept_out=["ALPHA"]),
    "api-run-publish": Route(STAFF, args=draft(), post={}),
    "api-run-output": OUTPUT,
}
