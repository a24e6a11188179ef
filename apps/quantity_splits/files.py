"""The list of suppliers, and the sales and purchase forms."""

from functools import partial

from apps.core.models import Role
from apps.exchange.rules import fields, series
from apps.exchange.rules.messages import Item, Layout
from apps.exchange.services import kinds
from apps.exchange.services.messages import MessageKind
from apps.metering.files.common import A_GRT, A_SUPPLIER, STAFF, clearing_or, monthly_header, party
from apps.quantity_splits.rules.trades import LIST_FILE, Side
from apps.quantity_splits.services import receiving

SUPPLIER_LIST = kinds.register(
    MessageKind(
        name="listsuppliers",
        title="A month's suppliers",
        about="Status 1 is a primary supplier, and 2 a secondary one.",
        section="Gas Code 6.4.1.1",
        senders=(Role.GAS_TSO,),
        staff=STAFF,
        position=30,
        layout=Layout(
            LIST_FILE,
            monthly_header(A_GRT, clearing_or(Role.GAS_DSO)),
            (
                party("supplier", "ID Fournisseur", A_SUPPLIER),
                Item("name", "Nom du Fournisseur", fields.Text()),
                Item(
                    "rank", "Statut du Fournisseur", fields.Choice((receiving.PRIMARY, receiving.SECONDARY))
                ),
            ),
            receiving.each_supplier_once,
        ),
        receive=receiving.receive_list,
    )
)


def _form(side: Side, title: str, section: str) -> MessageKind:
    return MessageKind(
        name=f"allocrules{side}",
        title=title,
        about=(
            "Each row is the firm volume of a whole day. It is refused from 06:00 on the month's first day."
        ),
        section=section,
        senders=(Role.GAS_SUPPLIER,),
        staff=STAFF,
        position=31,
        layout=Layout(
            side.file,
            monthly_header(
                A_SUPPLIER,
                clearing_or(),
                party("counterpart", receiving.counterpart_label(side), A_SUPPLIER),
                Item("percent", "Modulation [%]", fields.PERCENT),
            ),
            (series.DATE, Item("wh", "Energie [kWh]", fields.POSITIVE_KWH)),
            series.every_day,
        ),
        receive=partial(receiving.receive_form, side),
    )


FORMS = {
    Side.SOLD: kinds.register(_form(Side.SOLD, "Sales form", "Gas Code 6.4.1.2")),
    Side.BOUGHT: kinds.register(_form(Side.BOUGHT, "Purchase form", "Gas Code 6.4.1.3")),
}
