"""The RTP table, in the portal's layout or as its sources publish it."""

from dataclasses import dataclass

from apps.contracts.files import STAFF
from apps.exchange.rules import cells, instants, markup
from apps.exchange.rules.problems import Findings
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds, tables
from apps.exchange.services.kinds import Receipt
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.settlement.models import Price
from apps.settlement.rules import prices
from apps.settlement.services import monthly, receiving

START = Column("start", instants.Instant(), "The start of the quarter-hour.")


@dataclass(frozen=True, kw_only=True)
class PriceKind(TableKind):
    def resemblance(self, head: bytes) -> int:
        layout = prices.layout_of(tables.sheets_of(head))
        # Belgian prices are the reserve's table, and are invoiced here only when that is asked for (--as).
        if markup.root_name(head) == prices.DOCUMENT or (layout and layout is not prices.ELIA):
            return 1000
        return super().resemblance(head)

    def take(self, data: bytes, receipt: Receipt) -> str:
        if markup.root_name(data[:4096]):
            rows = prices.read_document(data, receipt.findings)
        elif layout := prices.layout_of(cells.sheets(data, Findings())):
            rows = prices.read_table(data, layout, receipt.findings)
        else:
            return super().take(data, receipt)
        receipt.subject = self.name
        return str(receiving.prices(rows, receipt))


PRICES = kinds.register(
    PriceKind(
        name="power_prices",
        title="Prices of adjustment energy (RTP)",
        about="Also reads reBAP and Elia tables, and ENTSO-E price documents, as they are published.",
        section="Balance Manual 8.3.3",
        staff=STAFF,
        position=50,
        columns=(START, Column("eur_per_mwh", prices.PRICE, "May be negative.", "value"), WITHDRAWN),
        key=("start",),
        store=lambda rows, receipt: receiving.prices(monthly.numbered(rows), receipt),
        stored_rows=lambda actor: monthly.frame(Price.objects.current().visible_to(actor)),
    )
)
