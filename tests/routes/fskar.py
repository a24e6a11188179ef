from datetime import date

from apps.core.models import Role
from apps.fskar.models import AreaAccount, TsoStatement
from apps.fskar.rules import invented
from tests.fskar.support import PARTIES, run
from tests.routes import EVERY_ROLE, PUBLIC, Route

STAFF = Role.FSKAR_COORDINATOR
ALPHA = [STAFF, "ALPHA"]


def build(load):
    load("parties.csv", PARTIES)
    areas = {"UPLAND": ("U", "ALPHA"), "LOWLAND": ("L", "BETA")}
    for name, data in invented.tables(areas, date(2025, 2, 1), date(2025, 3, 1)).items():
        load(name, data)
    run("fskar-month", month="2025-02", publish=True)
    return {
        "account": AreaAccount.objects.filter(tso="ALPHA")[0],
        "statement": TsoStatement.objects.get(tso="ALPHA"),
    }


ACCOUNTS = Route(EVERY_ROLE, private={"UPLAND": ALPHA})
STATEMENTS = Route(EVERY_ROLE, private={"2025-02": [*ALPHA, "BETA"]})
ACCOUNT = Route(ALPHA, args=lambda made: [made.account.id], kept_out=["BETA"])
BLOCKS = Route([STAFF], args=lambda made: [made.account.id], kept_out=["ALPHA", "BETA"])
ROUTES = {
    "fskar": Route([STAFF, Role.TSO]),
    "fskar-prices": Route(PUBLIC),
    "fskar-accounts": ACCOUNTS,
    "fskar-account": ACCOUNT,
    "fskar-statements": STATEMENTS,
    "fskar-statement": Route(ALPHA, args=lambda made: [made.statement.id], kept_out=["BETA"]),
    "api-fskar-accounts": ACCOUNTS,
    "fskar-blocks": BLOCKS,
    "api-fskar-blocks": BLOCKS,
    "api-fskar-quarters": ACCOUNT,
    "api-fskar-statements": STATEMENTS,
    "api-fskar-obstacles": Route([STAFF, Role.TSO], query={"month": "2025-03"}),
}
