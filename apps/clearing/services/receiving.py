"""Takes the GRT's nominations and imbalances."""

import numpy as np

from apps.clearing.models import DailyImbalance, HourlyImbalance, Nomination
from apps.core.rules import amounts, gasdays
from apps.core.rules.calendar import day_name
from apps.exchange.rules import series
from apps.exchange.rules.messages import Content
from apps.exchange.rules.problems import Findings
from apps.exchange.services.kinds import Receipt
from apps.metering.services import curves, versions

CI_PENALTY = "Pénalité CI [EUR]"


def receive_nominations(content: Content, receipt: Receipt) -> str:
    wh, key = content.series("wh"), {"supplier_id": content["supplier"]}
    return curves.summary(wh, versions.store(Nomination, key, {"wh": wh}, content, receipt))


def hours_with_daily_penalty(content: Content, findings: Findings) -> None:
    series.every_hour(content, findings)
    for row in content.rows:
        if not {"date", "hour", "ci_cents"} <= row.values.keys():
            continue
        last = gasdays.hours_in(row["date"])
        if (row["ci_cents"] is None) if row["hour"] == last else row["ci_cents"]:
            message = (
                f"The CI penalty of {day_name(row['date'])} stands on its last hour, {last}, and only there."
            )
            findings.add(row.line, CI_PENALTY, message)


def receive_hourly(content: Content, receipt: Receipt) -> str:
    values = {name: content.series(name) for name in ("hi", "ci", "hi_cents", "ci_cents")}
    values["ci_cents"] = gasdays.GasMonth(content["month"]).by_day(values["ci_cents"])
    version = versions.store(HourlyImbalance, {}, values, content, receipt)
    hi, ci = (amounts.eur(int(np.sum(values[name]))) for name in ("hi_cents", "ci_cents"))
    return f"HI penalties {hi} EUR, CI penalties {ci} EUR: {version}"


def receive_daily(content: Content, receipt: Receipt) -> str:
    values = {name: content.series(name) for name in ("di", "price", "amount_cents", "di_cents")}
    version = versions.store(DailyImbalance, {}, values, content, receipt)
    amount, di = (amounts.eur(int(np.sum(values[name]))) for name in ("amount_cents", "di_cents"))
    return f"adjustment energy {amount} EUR, DI penalties {di} EUR: {version}"


def receive_penalties(content: Content, receipt: Receipt) -> str:
    return "kept in the archive; the portal calculates these amounts itself"
