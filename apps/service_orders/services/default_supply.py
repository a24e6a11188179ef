"""Gives a point without a supplier to the default supplier (Gas Code 5.5, 6.3.5.3)."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from apps.metering.models import Network
from apps.points.models import Case, Customer, ReadingType, State
from apps.points.services import announcing, customers, readings
from apps.points.services.desk import Desk
from apps.points.services.history import History
from apps.points.services.letters import REPEATED, Letter
from apps.points.services.sites import Site
from apps.service_orders import parameters, rules
from apps.service_orders.services import messages, orders


def supplier_of(site: Site) -> str | None:
    networks = Network.objects.current().filter(operator=site.network_id)
    return networks.values_list("default_supplier", flat=True).first()


def _qualifies(work: Desk, history: History, day: date) -> bool:
    site = history.site
    yearly = announcing.forecast(work, history, day).wh if site.is_profiled else site.details.annual_wh
    limit = work.parameters.get(parameters.DEFAULT_LIMIT, day) * 1000
    return rules.has_default_supply(
        site.details.kind, site.profile_on(day) if site.is_profiled else "", yearly, limit
    )


def fall_back(work: Desk, move_out: Case, history: History) -> None:
    """After a move-out that no move-in followed. The last customer's name is not passed on."""
    site, day = history.site, move_out.effective_on
    if not _qualifies(work, history, day):
        work.log(
            move_out,
            "The default supplier doesn't take such a point, so it stays out of service (Gas Code 5.5).",
        )
    elif supplier := supplier_of(site):
        work.log(
            move_out, "No move-in came in time, so the point falls to the default supplier (Gas Code 5.5)."
        )
        _integrate(
            work,
            history,
            supplier,
            day,
            customers.details(Customer.objects.supplied_at(site.point_id).last(), Customer.ADDRESS),
        )
    else:
        work.log(
            move_out,
            "The network has no default supplier in gas_networks, so the point stays out of service.",
        )


def _integrate(work: Desk, history: History, supplier: str, day: date, customer: Mapping[str, Any]) -> Case:
    site = history.site
    case = Case.objects.create(
        process=orders.DEFAULT_SUPPLY,
        state=State.DONE,
        idpc=site.idpc,
        point_id=site.point_id,
        network_id=site.network_id,
        supplier_id=supplier,
        opened_at=work.at,
        day=day,
    )
    site.hand_over(supplier, day, work.revision)
    _tell(work, case, site, customer)
    send_first_index(work, case, history)
    return case


def _tell(work: Desk, case: Case, site: Site, customer: Mapping[str, Any]) -> None:
    values = {
        **{name: customer.get(name) for name in Customer.OWN},
        **site.identity,
        "day": case.day,
        "installed_w": site.terms.installed_w,
        "access_contract": site.details.access_contract,
        "transport_contract": work.contract_on(site.network_id, case.supplier_id),
    }
    text = f"{case.supplier_id} supplies the point from {case.day}, as the default supplier."
    message = work.send(messages.INTEGRATION, case, values, to=case.supplier_id, text=text)
    if any(customer.get(name) for name in Customer.OWN):
        customers.replace(work, case, customer)
        work.personal.append((case, message))


def send_first_index(work: Desk, case: Case, history: History) -> None:
    """With the CAP, to the supplier that has just got the point."""
    if history.site.is_profiled:
        day = case.effective_on
        if index := readings.index_on(work, history, day, ReadingType.INTO_SERVICE, case):
            announcing.send_index(work, history, index, ReadingType.INTO_SERVICE, case.supplier_id, case)
        announcing.send_cap(work, history, day, case.supplier_id, case)


def receive(work: Desk, letter: Letter) -> str:
    site, day = letter.site(), letter["day"]
    if letter.supplier != supplier_of(site):
        message = f"{letter.supplier} is not the default supplier of {letter.network} (Gas Code 5.5)."
        raise letter.refusal("receiver", message)
    site.amend(work.revision, installed_w=letter["installed_w"])
    done = site.cases(orders.DEFAULT_SUPPLY).filter(day__lte=day).first()
    if done and site.supplier_on(day) == letter.supplier:
        if not any(letter[name] for name in Customer.OWN):
            return REPEATED
        work.log(done, "The GRD names the customer.")
        _tell(work, done, site, letter.values)
        return "The default supplier already has the point, and is sent the customer's details."
    if supplier := site.supplier_on(day):
        raise letter.refusal("day", f"{supplier} still supplies the point on {day} (Gas Code 5.5).")
    if vacancy := site.cases(orders.MOVE_OUT).filter(state__in=(State.EFFECTIVE, State.VACANT)).first():
        last_day = orders.window_end(work, vacancy.effective_on)
        if work.today <= last_day:
            raise letter.refusal("sent_on", f"A move-in may be asked for until {last_day} (Gas Code 5.5).")
    if site.cases(orders.MOVE_IN).filter(state__in=orders.PENDING).exists():
        raise letter.refusal("idpc", "A move-in is under way for this point (Gas Code 6.3.3.5).")
    history = History(site, work.climate)
    if not _qualifies(work, history, day):
        raise letter.refusal(
            "idpc", "The default supplier takes only homes and small businesses (Gas Code 5.5)."
        )
    work.log(_integrate(work, history, letter.supplier, day, letter.values), "The GRD has sent the message.")
    return f"{letter.supplier} supplies the point from {day}."
