"""Takes the GRT's list of suppliers and the suppliers' forms."""

from datetime import datetime

from django.db.models import QuerySet
from django.urls import reverse

from apps.core.rules import amounts, calendar, gasdays
from apps.core.services import notices
from apps.exchange.rules.messages import Content
from apps.exchange.rules.problems import Findings, refusal
from apps.exchange.services.kinds import Receipt
from apps.metering.services import versions
from apps.quantity_splits.models import Form, SupplierList
from apps.quantity_splits.rules import trades
from apps.quantity_splits.rules.trades import Side, Trade

PRIMARY, SECONDARY = "1", "2"


def each_supplier_once(content: Content, findings: Findings) -> None:
    lines: dict[str, int] = {}
    for row in content.rows:
        if (supplier := row.values.get("supplier")) and lines.setdefault(supplier, row.line) != row.line:
            message = f"{supplier} is on line {lines[supplier]} too. A company with both roles has two ids."
            findings.add(row.line, "ID Fournisseur", message)
    if not findings and not any(row["rank"] == PRIMARY for row in content.rows):
        findings.add(content.header.line + 1, "Statut du Fournisseur", "The list has no primary supplier.")


def receive_list(content: Content, receipt: Receipt) -> str:
    primary, secondary = (
        sorted(row["supplier"] for row in content.rows if row["rank"] == rank)
        for rank in (PRIMARY, SECONDARY)
    )
    names = {row["supplier"]: row["name"] for row in content.rows}
    values = {"primary": primary, "secondary": secondary, "names": names}
    version = versions.store(SupplierList, {}, values, content, receipt)
    return f"{len(primary)} primary and {len(secondary)} secondary suppliers: {version}"


def receive_form(side: Side, content: Content, receipt: Receipt) -> str:
    month, line = content["month"], content.header.line
    seller, buyer = side.pair(content["sender"], content["counterpart"])
    if seller == buyer:
        raise refusal("A supplier doesn't trade with itself.", line, counterpart_label(side))
    if receipt.at >= gasdays.start_of(month):
        message = f"Forms for {calendar.month_name(month)} closed at 06:00 on its first day (Gas Code 3.4.4)."
        raise refusal(message, line, "Mois M")
    listed = SupplierList.objects.current().filter(month=month).first()
    percent, daily = content["percent"], content.series("wh")
    if listed and (why := trades.objection(seller, buyer, percent, listed.primary, listed.secondary)):
        raise refusal(why, line, counterpart_label(side))
    key = {"seller_id": seller, "buyer_id": buyer, "side": side}
    version = versions.store(Form, key, {"daily_wh": daily, "percent": percent}, content, receipt)
    _tell_counterpart(
        side, Form.objects.current().filter(month=month, seller=seller, buyer=buyer), receipt.at
    )
    return f"{amounts.kwh(daily.sum())} kWh firm, {amounts.percent(percent)}% of the modulation: {version}"


def _tell_counterpart(side: Side, rows: QuerySet[Form], at: datetime) -> None:
    """Only of forms that can still be answered: history makes no notices."""
    forms = list(rows.select_related("added"))
    own = next(each for each in forms if each.side == side)
    trade = Trade(own.seller_id, own.buyer_id, **{each.side: each.declaration for each in forms})
    if trade.state == "agreed" or own.added.recorded_at >= gasdays.start_of(own.month):
        return
    sender, other, month = trade.sender(side), trade.sender(side.other), calendar.month_name(own.month)
    body = (
        "Its figures differ from yours."
        if trade.state == "mismatch"
        else "It counts only once you send yours."
    )
    url = reverse("gas-form", args=[own.month, side.other, sender])
    notices.notify(
        [other], f"{sender} has sent its form for {month}", body, url=url, at=at, key=f"form {own.id}"
    )


def counterpart_label(side: Side) -> str:
    return "ID FournisseurAcheteur" if side is Side.SOLD else "ID FournisseurVendeur"
