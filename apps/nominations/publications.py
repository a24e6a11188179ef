"""The versions of ESS that the coordinator supports (Balance Manual 7.1.6)."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_lazy as _

from apps.nominations.rules import reading, writing
from apps.nominations.rules.documents import Dialect
from apps.transparency import declare

_STANDARDS = {Dialect.ESS: "ESS 2.3", Dialect.CIM: "IEC 62325-451"}


def versions(at: datetime) -> Iterator[declare.Edition]:
    rows = [
        (_STANDARDS[dialect], sort.value, root, writing.namespace(root))
        for root, (dialect, sort) in reading.ROOTS.items()
    ]
    yield declare.Edition(None, rows)


declare.Publication(
    slug="ess-versions",
    topic=declare.Topic.POWER,
    title=_("Supported versions of ESS"),
    meaning=_("The documents in which nominations are taken. Each is answered in its own standard."),
    source="Balance Manual 7.1.6",
    columns=(
        declare.text("standard", _("Standard")),
        declare.words("document", _("Document")),
        declare.text("root_element", _("Root element")),
        declare.text("namespace_written", _("Namespace of what the portal writes")),
    ),
    editions=versions,
    schedule=_("A change is announced twelve months ahead"),
)
