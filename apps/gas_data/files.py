"""The tables in which the GRT supplies the figures of Gas Code 3.5.2."""

import re
from datetime import date

import pandas as pd

from apps.clearing.files import PRICE
from apps.core.models import Fact, Role
from apps.core.rules import calendar
from apps.core.rules.words import quoted
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Receipt
from apps.exchange.services.tables import WITHDRAWN, Check, TableKind
from apps.gas_data import models, parameters
from apps.metering.files.common import A_SUPPLIER, STAFF

POINTS = ("pfd", "pfi", "entry_be", "entry_de", "entry_fr")
HOUR = Column("start", Instant(60), "The start of the hour.")


class MonthStart(fields.Day):
    """A spreadsheet turns 2020-10 into the month's first day, so that is read too."""

    def parse(self, text: str, style: Style) -> date:
        if re.fullmatch(r"[0-9]{4}-?[0-9]{2}", text):
            return calendar.parse_month(text)
        if (day := super().parse(text, style)).day != 1:
            raise ValueError(
                f"{quoted(text)} is not a month, or the first day of one. Write it like 2020-10."
            )
        return day

    def describe(self) -> str:
        return "a month, like 2020-10, or its first day"


def _taken_in_time(rows: pd.DataFrame, receipt: Receipt) -> None:
    message = "A renomination is taken into account before the hour that it changes."
    receipt.findings.add_rows(rows[rows["taken_at"] > rows["start"]], "taken_at", lambda row: message)


def _table(
    name: str,
    model: type[Fact],
    *columns: Column,
    key: int = 1,
    title: str,
    about: str,
    check: Check | None = None,
) -> TableKind:
    return kinds.register(
        TableKind(
            name=name,
            title=title,
            about=about,
            section=parameters.SOURCE,
            senders=(Role.GAS_TSO,),
            staff=STAFF,
            position=22,
            columns=(*columns, WITHDRAWN),
            key=tuple(column.name for column in columns[:key]),
            model=model,
            check=check,
        )
    )


RESERVATIONS = _table(
    "gas_capacity_reservations",
    models.CapacityReservation,
    Column("month", MonthStart()),
    Column("shipper", fields.PARTY_ID, stored="shipper_id", refers=A_SUPPLIER),
    Column("point", fields.Choice(POINTS)),
    Column("kwh_per_hour", fields.POSITIVE_KWH, stored="wh_per_hour"),
    key=3,
    title="Capacity reservations",
    about="What each shipper has reserved for a month at an exit or an entry of the transmission network.",
)
NOMINATIONS = _table(
    "gas_zone_nominations",
    models.ZoneNomination,
    HOUR,
    Column("nominated_kwh", fields.KWH, stored="wh"),
    title="Sum of the nominations at the PFD",
    about="All shippers together, as it stands on the day before.",
)
RENOMINATIONS = _table(
    "gas_zone_renominations",
    models.ZoneRenomination,
    HOUR,
    Column("taken_at", Instant(0), "When the GRT took the renomination into account."),
    Column("change_kwh", fields.KWH, "Positive raises the hour's sum.", stored="wh"),
    key=2,
    title="Intraday changes of the nominations at the PFD",
    about="A row for each hour that a renomination changes.",
    check=_taken_in_time,
)
CONSUMPTION = _table(
    "gas_zone_consumption",
    models.ZoneConsumption,
    HOUR,
    Column("measured_kwh", fields.KWH, stored="wh"),
    title="Hourly consumption at the PFD",
    about="The provisional measurement, sent hour by hour.",
)
BALANCE = _table(
    "gas_zone_balance",
    models.ZoneBalance,
    Column("date", fields.Day(), "The gas day."),
    Column("eur_per_mwh", PRICE, stored="price"),
    Column("adjustment_kwh", fields.KWH, "The zone's daily imbalance, with its sign.", stored="wh"),
    Column("hi_penalty_eur", fields.POSITIVE_EUR, stored="hi_cents"),
    Column("ci_penalty_eur", fields.POSITIVE_EUR, stored="ci_cents"),
    Column("di_penalty_eur", fields.POSITIVE_EUR, stored="di_cents"),
    title="The zone's provisional daily balance",
    about="Sent each day. The month's hourlyimbalance and dailyimbalance later take its place.",
)
