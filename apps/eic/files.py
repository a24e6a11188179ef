"""The directory as a table: in the portal's layout, and in the one in which ENTSO-E publishes it."""

from dataclasses import dataclass, replace
from functools import partial

from apps.eic.models import OFFICE, Code
from apps.eic.rules.fields import ListedCode, Status
from apps.eic.services import directory
from apps.exchange.rules import cells, fields
from apps.exchange.rules.problems import Findings
from apps.exchange.rules.tables import Column
from apps.exchange.rules.text import simplified
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Receipt
from apps.exchange.services.tables import TableKind


def _text(name: str, longest: int, *, needed: bool = False) -> Column:
    return Column(name, fields.Text(longest), may_be_empty=True, may_be_absent=not needed, default="")


COLUMNS = (
    Column("code", ListedCode()),
    Column("valid", fields.YesNo(), "The portal's own verdict; not read.", may_be_absent=True, default=False),
    _text("display_name", 100),
    _text("long_name", 300, needed=True),
    Column("status", Status(), stored="active", may_be_absent=True, default=True),
    _text("functions", 2000),
    *(_text(name, 60) for name in ("parent", "responsible", "postal_code", "country", "vat")),
)
ENTSOE_NAMES = {
    "code": "EicCode",
    "display_name": "EicDisplayName",
    "long_name": "EicLongName",
    "status": "EicStatus",
    "functions": "EicTypeFunctionList",
    "parent": "EicParent",
    "responsible": "EicResponsibleParty",
    "postal_code": "MarketParticipantPostalCode",
    "country": "MarketParticipantIsoCountryCode",
    "vat": "MarketParticipantVatCode",
}

AS_PUBLISHED = TableKind(
    name="eic_codes",
    title="EIC directory",
    staff=(OFFICE,),
    position=39,
    columns=(
        *(
            replace(c, name=ENTSOE_NAMES[c.name], stored=c.attribute)
            for c in COLUMNS
            if c.name in ENTSOE_NAMES
        ),
        _text("type", 60),
    ),
    key=("EicCode",),
    store=directory.store,
)


@dataclass(frozen=True, kw_only=True)
class Directory(TableKind):
    def layout(self, data: bytes) -> TableKind:
        published = any(sheet.header(["EicCode"])[0] for sheet in cells.sheets(data, Findings()))
        return AS_PUBLISHED if published else self

    def resemblance(self, head: bytes) -> int:
        return super().resemblance(head) or AS_PUBLISHED.resemblance(head)

    def take(self, data: bytes, receipt: Receipt) -> str:
        layout = self.layout(data)
        needed = [column.name for column in layout.columns if not column.may_be_absent]
        _, (_, titles) = cells.find_table(data, needed, Findings())
        given = set(map(simplified, titles))
        absent = [c.attribute for c in layout.columns if simplified(c.name) not in given and c.name != "type"]
        return TableKind.take(replace(layout, store=partial(directory.store, absent=absent)), data, receipt)


CODES = kinds.register(
    Directory(
        name=AS_PUBLISHED.name,
        title=AS_PUBLISHED.title,
        about="ENTSO-E's lists load as they are published. A code that fails the check is kept and marked.",
        section="Balance Manual 6.4",
        staff=AS_PUBLISHED.staff,
        position=AS_PUBLISHED.position,
        columns=COLUMNS,
        key=("code",),
        model=Code,
        store=directory.store,
    )
)
