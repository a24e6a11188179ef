"""The tolerances, and the messages between the GRT and the Clearing."""

import re
from datetime import date

from apps.clearing.models import Tolerance
from apps.clearing.rules import money, names
from apps.clearing.services import acknowledging, receiving
from apps.core.models import Role
from apps.core.rules.gasdays import GasMonth
from apps.exchange.rules import fields, series
from apps.exchange.rules.messages import Content, Item, Layout
from apps.exchange.rules.problems import Findings
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.exchange.services import intake, kinds
from apps.exchange.services.messages import MessageKind
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.metering.files import common
from apps.metering.files.common import A_GRT, STAFF, clearing_or, monthly_header

SUPPLIER = common.party("supplier", "ID Fournisseur", common.A_SUPPLIER)
DATA_STATUS = Item("status", "Statut des données", fields.Choice(("1", "2", "3")))
PRICE = fields.Number(money.PRICE_PLACES, -(10**5), 10**5, "EUR/MWh", written_places=2)
STATUSES = "Status 1 is not validated, 2 preliminary and 3 final."

intake.on_verdict(acknowledging.acknowledge)

TOLERANCES = kinds.register(
    TableKind(
        name="gas_tolerances",
        title="Tolerances",
        about="Each primary supplier's HIT, CIT and DIT.",
        section="Gas Code 2.3.4",
        senders=(Role.GAS_TSO,),
        staff=STAFF,
        position=20,
        columns=(
            common.SUPPLIER_COLUMN,
            common.VALID_FROM,
            Column("hourly_kwh", fields.POSITIVE_KWH, stored="hourly_wh"),
            Column("cumulative_kwh", fields.POSITIVE_KWH, stored="cumulative_wh"),
            Column("daily_kwh", fields.POSITIVE_KWH, stored="daily_wh"),
            WITHDRAWN,
        ),
        key=("supplier", "valid_from"),
        model=Tolerance,
    )
)

HOURLY_IMBALANCE = kinds.register(
    MessageKind(
        name="hourlyimbalance",
        title="The zone's hourly and cumulative imbalances",
        about=f"The CI penalty stands on each day's last hour. {STATUSES}",
        section="Gas Code 6.4.1.5",
        senders=(Role.GAS_TSO,),
        staff=STAFF,
        position=50,
        layout=Layout(
            names.HOURLY_IMBALANCE,
            monthly_header(A_GRT, clearing_or(), DATA_STATUS),
            (
                series.DATE,
                series.HOUR,
                Item("hi", "HI [kWh]", fields.KWH),
                Item("ci", "CI [kWh]", fields.KWH),
                Item("hi_cents", "Pénalité HI [EUR]", fields.POSITIVE_EUR),
                Item("ci_cents", receiving.CI_PENALTY, fields.POSITIVE_EUR, may_be_empty=True),
            ),
            receiving.hours_with_daily_penalty,
        ),
        receive=receiving.receive_hourly,
    )
)

DAILY_IMBALANCE = kinds.register(
    MessageKind(
        name="dailyimbalance",
        title="The zone's daily imbalance and its price",
        about=STATUSES,
        section="Gas Code 6.4.1.6",
        senders=(Role.GAS_TSO,),
        staff=STAFF,
        position=51,
        layout=Layout(
            names.DAILY_IMBALANCE,
            monthly_header(A_GRT, clearing_or(), DATA_STATUS),
            (
                series.DATE,
                Item("di", "DI [kWh]", fields.KWH),
                Item("price", "Prix [EUR/MWh]", PRICE),
                Item("amount_cents", "Montant [EUR]", fields.EUR),
                Item("di_cents", "Pénalité DI [EUR]", fields.POSITIVE_EUR),
            ),
            series.every_day,
        ),
        receive=receiving.receive_daily,
    )
)

NOMINATIONS = kinds.register(
    MessageKind(
        name="nominations",
        title="A primary supplier's nominations",
        section="Gas Code 6.4.1.7",
        senders=(Role.GAS_TSO,),
        staff=STAFF,
        position=52,
        layout=Layout(
            names.NOMINATIONS,
            monthly_header(A_GRT, clearing_or(), SUPPLIER),
            (*common.HOURS, common.VOLUME, common.HOURLY_PCS),
            series.every_hour,
        ),
        receive=receiving.receive_nominations,
    )
)


class DayOrTotal(fields.Field):
    def parse(self, text: str, style: Style) -> date | GasMonth:
        if re.fullmatch(r"[0-9]{6}", text):
            return GasMonth(fields.Month().parse(text, style))
        return fields.Day().parse(text, style)

    def write(self, value: date | GasMonth) -> str:
        return value.code if isinstance(value, GasMonth) else fields.Day().write(value)

    def describe(self) -> str:
        return "a date, or aaaamm on the last row, which holds the month's total"


def _days_and_total(content: Content, findings: Findings) -> None:
    totals = [row for row in content.rows if isinstance(row.values.get("date"), GasMonth)]
    content.rows = [row for row in content.rows if row not in totals]
    series.every_day(content, findings)
    if findings:
        return
    if [row["date"].first for row in totals] != [content["month"]]:
        line = (totals or content.rows)[-1].line
        findings.add(line, "Date", f"One row, dated {content['month']:%Y%m}, holds the month's total.")
    elif any(totals[0][key] != content.series(key).sum() for key in ("first", "second")):
        findings.add(totals[0].line, None, "The total is not the sum of the days.")


def _result(name: str, title: str, section: str, file: str, first: Item, second: Item) -> MessageKind:
    return MessageKind(
        name=name,
        title=title,
        about="A run writes it, and its publication sends it. One that is uploaded is only archived.",
        section=section,
        staff=STAFF,
        position=60,
        layout=Layout(
            file,
            monthly_header(clearing_or(), A_GRT, common.STATUS, SUPPLIER),
            (Item("date", "Date", DayOrTotal()), first, second),
            _days_and_total,
        ),
        receive=receiving.receive_penalties,
    )


HOURLY_PENALTIES = kinds.register(
    _result(
        "hourlypenalties",
        "A primary supplier's HI and CI penalties",
        "Gas Code 6.4.1.11",
        names.HOURLY_PENALTIES,
        Item("first", "Pénalité HI [EUR]", fields.POSITIVE_EUR),
        Item("second", "Pénalité CI [EUR]", fields.POSITIVE_EUR),
    )
)

DAILY_PENALTIES = kinds.register(
    _result(
        "dailypenalties",
        "A primary supplier's adjustment energy and DI penalties",
        "Gas Code 6.4.1.12",
        names.DAILY_PENALTIES,
        Item("first", "Montant [EUR]", fields.EUR),
        Item("second", "Pénalité DI [EUR]", fields.POSITIVE_EUR),
    )
)
