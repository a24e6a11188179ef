"""A GRD cuts a point off for works, and restores it (Gas Code 6.3.5.4)."""

from collections.abc import Mapping
from typing import Any

from apps.points.models import Case, State
from apps.points.services.desk import Desk
from apps.points.services.letters import Letter
from apps.service_orders.services import messages, orders


def receive_cut(work: Desk, letter: Letter) -> str:
    site, day, back_on = letter.site(), letter["day"], letter["back_on"]
    letter.check_supplier(site, day, work.today)
    if back_on and back_on < day:
        raise letter.refusal("back_on", f"The point can't be back in service before its cut on {day}.")
    case = site.cases(orders.CUT).open().first() or letter.new_case(work, orders.CUT, site)
    planned = letter["date_status"] == messages.PLANNED
    if planned and case.state == State.CUT_OFF:
        raise letter.refusal(
            "date_status", f"The point has been cut off since {case.day} (Gas Code 6.3.5.4)."
        )
    case.day, case.supplier_id = day, letter.supplier
    text = f"A cut is planned for {day}." if planned else f"The point is cut off from {day}."
    work.log(case, "The GRD announces a cut.")
    work.send(messages.CUT, case, letter.values | site.identity, to=letter.supplier, text=text)
    if planned:
        orders.await_confirmation(case)
    else:
        case.move(State.CUT_OFF, "The GRD restores the point.", waiting_for=case.network_id, due_on=back_on)
    case.save()
    return text


def receive_restoration(work: Desk, letter: Letter) -> str:
    site, day = letter.site(), letter["day"]
    case = site.cases(orders.CUT).open().filter(opened_at__lte=work.at).first()
    if case is None:
        raise letter.refusal(
            "idpc", "This message follows a misehorsservice, and the point has none (Gas Code 6.3.3.7)."
        )
    if day < case.effective_on:
        raise letter.refusal("day", f"The point can't be back in service before its cut on {case.day}.")
    if letter.supplier != case.supplier_id:
        letter.check_supplier(site, day)
    text = f"The point is back in service on {day}."
    work.log(case, "The GRD restores the point.")
    for supplier in filter(None, dict.fromkeys((case.supplier_id, site.supplier_on(day)))):
        work.send(messages.RESTORATION, case, letter.values | site.identity, to=supplier, text=text)
    case.move(State.DONE)
    return text


def call_off(work: Desk, case: Case, typed: Mapping[str, Any]) -> str:
    """The Code has no message for this, so the supplier gets a notice."""
    text = "The planned cut is called off."
    work.log(case, text, case.supplier_id)
    case.move(State.CANCELLED)
    return text
