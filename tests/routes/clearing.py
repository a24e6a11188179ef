from apps.clearing.models import Statement
from apps.clearing.services import disputes, statements
from apps.core.models import Role
from tests.routes import EVERY_ROLE, Route
from tests.support import gas as g

STAFF = [Role.GAS_CLEARING]
SENDERS = [*STAFF, Role.GAS_TSO, Role.GAS_DSO, Role.GAS_SUPPLIER]
OWNER = [*STAFF, "BETA"]
STAGE = ["2020-10", 1]
WAIVER = {"party": "GRT", "code": "P3", "reason": "Outage"}
OBJECTION = {"line": "hi_cents", "grounds": "Our meter was down"}
ANSWER = {"outcome": "upheld", "text": "It was."}
LATE = {"netloadcurve_GRD1_202010.csv": [*STAFF, "GRT"]}


def build(gas, actor):
    gas.month(g.netload(sent="20201110;09:00"), g.hourly(sent="20201110;09:00"))
    run = gas.clear(publish=True).run
    own = run.statements.get(supplier="BETA")
    raised = [
        disputes.raise_dispute(own, day=None, **OBJECTION, by=actor("BETA"), at=run.created_at)
        for _ in range(2)
    ]
    draft = Statement.objects.get(run=gas.clear(stage=3).run, supplier="BETA")
    return {"own": own, "draft": draft, "dispute": raised[0], "source": statements.sources(own).last()}


def of_statement(*more, **options):
    return Route(OWNER, args=lambda made: [made.own.id, *more], kept_out=["ALPHA", "GRT"], **options)


def of_dispute(who, **options):
    return Route(who, args=lambda made: [made.dispute.id], **options)


STATEMENT = [of_statement(), Route(STAFF, args=lambda made: [made.draft.id], kept_out=["BETA"])]
ROUTES = {
    "gas-months": [Route(SENDERS), Route(STAFF, post={"month": "2020-11"})],
    "gas-board": Route([*SENDERS, "GRT"], args=STAGE, private=LATE),
    "gas-waive": Route(STAFF, args=STAGE, post=WAIVER, kept_out=["GRT"]),
    "gas-late-penalties": Route([*EVERY_ROLE, "GRT"], private=LATE),
    "gas-statements": Route([*EVERY_ROLE, "BETA", "ALPHA"], private={"74\u202f500.000": OWNER}),
    "gas-statement": STATEMENT,
    "gas-line": of_statement("hi"),
    "gas-day": of_statement(24),
    "gas-statement-pdf": of_statement(),
    "gas-statement-inputs": of_statement(),
    "gas-statement-source": Route(OWNER, args=lambda made: [made.own.id, made.source.id], kept_out=["ALPHA"]),
    "gas-dispute-new": Route(["BETA"], args=lambda made: [made.own.id], post=OBJECTION, operator=False),
    "gas-disputes": Route([*EVERY_ROLE, "BETA"], private={"Hourly penalty": OWNER}),
    "gas-dispute": [of_dispute(OWNER), of_dispute(STAFF, post=ANSWER, kept_out=["BETA"])],
    "api-gas-months": [Route(SENDERS), Route(STAFF, post={"month": "2020-11"})],
    "api-gas-board": Route([*SENDERS, "GRT"], args=STAGE, private=LATE),
    "api-gas-waive": Route(STAFF, args=STAGE, post=WAIVER, kept_out=["GRT"]),
    "api-gas-late-penalties": Route([*EVERY_ROLE, "GRT"], private=LATE),
    "api-gas-statements": Route([*EVERY_ROLE, "BETA", "ALPHA"], private={"74500.000": OWNER}),
    "api-gas-statement": STATEMENT,
    "api-gas-hours": of_statement(),
    "api-gas-line": of_statement("adjustment"),
    "api-gas-statement-pdf": of_statement(),
    "api-gas-statement-inputs": of_statement(),
    "api-gas-disputes": [
        Route([*EVERY_ROLE, "BETA"], private={OBJECTION["grounds"]: OWNER}),
        Route(["BETA"], post=lambda made: OBJECTION | {"statement": made.own.id}, operator=False),
    ],
    "api-gas-dispute": [of_dispute(OWNER), of_dispute(STAFF, post=ANSWER, kept_out=["BETA"])],
}
