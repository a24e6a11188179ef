"""What a supplier has to do about next month's forms."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from apps.core.models import Actor, Role
from apps.core.rules import amounts, calendar, gasdays
from apps.core.rules.gasdays import GasMonth
from apps.core.services import agenda
from apps.quantity_splits.rules.trades import Side
from apps.quantity_splits.services.overview import Overview


@agenda.source
def forms(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if Role.GAS_SUPPLIER not in actor.roles:
        return
    own = Overview(GasMonth(calendar.add_months(gasdays.day_of(at), 1)), actor, at)
    month, due, listed = own.month, own.timetable.next_after(at), set()

    def todo(side: str, counterpart: str, title: str) -> agenda.Todo:
        listed.add((side, counterpart))
        return agenda.Todo(title, reverse("gas-form", args=[month.first, side, counterpart]), due)

    for trade in own.trades:
        if own.party not in (trade.seller, trade.buyer):
            continue
        side = Side.SOLD if trade.seller == own.party else Side.BOUGHT
        other = trade.sender(side.other)
        if trade.state == "mismatch":
            yield todo(side, other, f"Agree your form for {month} with {other}")
        elif trade.state == "open" and trade.form(side) is None:
            yield todo(side, other, f"Answer the form of {other} for {month}")
    for draft in own.drafts:
        if (draft.side, draft.counterpart_id) not in listed:
            yield todo(
                draft.side, draft.counterpart_id, f"Submit your draft for {draft.counterpart_id} for {month}"
            )
    for cover in own.covers:
        if cover.buyer == own.party and cover.rest:
            title = f"Cover the remaining {amounts.percent(cover.rest)}% of your modulation for {month}"
            yield agenda.Todo(title, reverse("gas-forms", args=[month.first]), due)
