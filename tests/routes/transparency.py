from datetime import UTC, date, datetime

from apps.core.models import Role
from apps.transparency import declare
from apps.transparency.services import publishing
from tests.routes import EVERY_ROLE, PUBLIC, Route

MAY = date(2025, 5, 1)
READERS = [Role.GAS_SUPPLIER, Role.GAS_CLEARING]
PRIVATE = {"alpha-only": ["ALPHA", Role.GAS_CLEARING], "beta-only": ["BETA", Role.GAS_CLEARING]}


def build(make_party, request):
    def publish(slug, editions, **options):
        request.addfinalizer(lambda: declare.DECLARED.pop(slug))
        publication = declare.Publication(
            slug=slug,
            topic=declare.Topic.GAS,
            title=f"About {slug}",
            meaning="A sample.",
            source="Gas Code 3.5.2",
            span=declare.Span.MONTH,
            columns=(declare.text("word", "Word"),),
            editions=lambda at: editions,
            **options,
        )
        publishing.publish(publication, datetime(2025, 6, 1, tzinfo=UTC))

    own = []
    for party in ("ALPHA", "BETA"):
        make_party(party, "gas_supplier")
        own.append(
            declare.Edition(MAY, [(f"{party.lower()}-only",)], party=party, note=f"{party.lower()}-only")
        )
    publish("open", [declare.Edition(MAY, [("anyone",)])])
    publish("own", own, audience=(Role.GAS_SUPPLIER,), staff=(Role.GAS_CLEARING,))
    return {}


NOBODY = {"alpha-only": [], "beta-only": []}
OPEN = [Route(PUBLIC, args=["open"]), Route([], args=["own"], operator=False, kept_out=["ALPHA"])]
OWN = Route(READERS, args=["own"], private=PRIVATE)
ROUTES = {
    "transparency": Route(PUBLIC, private=NOBODY),
    "transparency-feed": Route(PUBLIC, private=NOBODY),
    "transparency-on-time": Route(PUBLIC, private=NOBODY),
    "transparency-data": Route(PUBLIC),
    "transparency-logo": Route(PUBLIC),
    "publication": OPEN,
    "restricted-publications": Route(EVERY_ROLE, private={"About own": READERS}),
    "restricted-publication": OWN,
    "api-public": Route(PUBLIC, private={"About own": []}),
    "api-public-on-time": Route(PUBLIC, private=NOBODY),
    "api-public-data": OPEN,
    "api-public-versions": OPEN,
    "api-publications": Route(EVERY_ROLE, private={"About own": READERS}),
    "api-publication": OWN,
    "api-publication-versions": OWN,
}
