"""Stores what a monthly message says, as the new version of what was said before."""

from typing import Any

import numpy as np

from apps.core.rules import calendar
from apps.core.services import facts
from apps.exchange.rules.messages import Content
from apps.exchange.rules.problems import refusal
from apps.exchange.services.kinds import Receipt
from apps.metering.models import Monthly
from apps.metering.rules.curves import Version

FINAL = ("FV", "3")  # the status of a curve, and of an imbalance
FINAL_STAYS = "Final values were sent for this before, and they can't be changed (Gas Code 6.4.1)."


def is_final(content: Content) -> bool:
    return content.header.values.get("status") in FINAL


def store(
    model: type[Monthly],
    key: dict[str, Any],
    values: dict[str, Any],
    content: Content,
    receipt: Receipt,
    **details: Any,
) -> str:
    """`details` are stored too, and may differ from those of a final version."""
    key = {"month": content["month"], **key}
    held = model.objects.current().filter(**key).select_related("added").first()
    if held and Version(content.sent_at, receipt.at).is_older_than(held.version):
        sent = calendar.local(held.sent_at)
        receipt.findings.note(f"A later version, sent on {sent:%Y-%m-%d at %H:%M}, stays in force.")
        return "an earlier version, kept in the archive"
    same = held and all(np.array_equal(getattr(held, name), value) for name, value in values.items())
    if held and held.final and not same:
        raise refusal(FINAL_STAYS, content.header.line, "Statut")
    details |= {"sent_at": content.sent_at, "final": is_final(content) or bool(held and held.final)}
    facts.replace(model, key, values | details, receipt.revision)
    return "the first version" if not held else "the same values again" if same else "a corrected version"
