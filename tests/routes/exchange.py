from datetime import UTC, datetime

from apps.core.models import Role
from apps.exchange.files import PARTIES
from apps.exchange.models import Delivery
from apps.exchange.services import outbox
from tests.routes import EVERY_ROLE, Route
from tests.support.parties import as_file

AT = datetime(2020, 11, 9, tzinfo=UTC)
READERS = ["GRD1", Role.GAS_CLEARING]
PRIVATE = {"sent-to-grd1.csv": READERS}
KEEPERS = PARTIES.staff


def build(sample_market):
    sent = outbox.send(
        "sent-to-grd1.csv", b"1;2\n", kind="test", sender=None, to="GRD1", at=AT, staff=[Role.GAS_CLEARING]
    )
    entries = [{"name": sent.name, "message": sent.id, "known": False}]
    return {"message": sent, "delivery": Delivery.objects.create(party_id="GRD1", at=AT, entries=entries)}


def message(made):
    return [made.message.id]


def regulator(field):
    return lambda made: {field: as_file("parties.csv", "id,name,roles\nILR,The regulator,regulator\n")}


ROUTES = {
    "messages": Route(EVERY_ROLE, private=PRIVATE),
    "upload": [Route(EVERY_ROLE), Route(EVERY_ROLE, post=regulator("files"))],
    "preview": Route(EVERY_ROLE, post=regulator("files")),
    "api-preview": Route(EVERY_ROLE, post=regulator("file")),
    "delivery": Route(["GRD1"], args=lambda made: [made.delivery.id]),
    "message": Route(READERS, args=message),
    "message-file": Route(READERS, args=message),
    "formats": Route(EVERY_ROLE),
    "blank": Route(EVERY_ROLE, args=["parties"]),
    "table-file": Route(EVERY_ROLE, args=["parties", "csv"]),
    "api-messages": [Route(EVERY_ROLE, private=PRIVATE), Route(KEEPERS, post=regulator("file"))],
    "api-message": Route(READERS, args=message),
    "api-message-file": Route(READERS, args=message),
    "api-table-file": Route(EVERY_ROLE, args=["parties", "csv"]),
}
