"""Registering plants, portfolios and delivery points, and what the operator records about them."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Party, Role
from apps.reserve.files import operation, register
from apps.reserve.models import OPERATING, STAFF, DeliveryPoint, Plant, Portfolio
from apps.reserve.views.common import find_unit, finder
from apps.reserve.views.labels import BRP
from apps.reserve.views.steps.making import PROVIDER, Entry, Row, is_a_party, itself, offer_choices

find_portfolio = finder(Portfolio)


def _own_party(subject: Any, actor: Actor, row: Row) -> Row:
    return {"party": actor.party_id}


def _points(unit: Plant | Portfolio) -> list[DeliveryPoint]:
    return list(DeliveryPoint.objects.current().filter(unit=unit.unit).order_by("point"))


def _combining(unit: Portfolio) -> list[str]:
    return [each.point for each in _points(unit) if each.as_rule().services]


def _choose_point(form: forms.Form, unit: Portfolio, actor: Actor) -> None:
    offer_choices(form, "point", ((each, each) for each in _combining(unit)))


def _choose_meter(form: forms.Form, unit: Plant | Portfolio, actor: Actor) -> None:
    meters = [unit.unit] if isinstance(unit, Plant) else [each.point for each in _points(unit)]
    offer_choices(form, "meter", ((each, each) for each in meters))
    offer_choices(form, "party", Party.objects.with_role(Role.POWER_BRP).values_list("id", "name"))
    form.fields["party"].label = BRP


NEW_PLANT = Entry(register.PLANTS, hidden=["party"], derive=_own_party, is_new=True).step(
    "plant-new", "new-plant", title=_("Register a plant"), roles=PROVIDER, permitted=is_a_party
)
NEW_PORTFOLIO = Entry(register.PORTFOLIOS, hidden=["party"], derive=_own_party, is_new=True).step(
    "portfolio-new", "new-portfolio", title=_("Register a portfolio"), roles=PROVIDER, permitted=is_a_party
)
PLANT = Entry(register.PLANTS, hidden=["unit", "party"], stored=itself).step(
    "plant-change",
    "plants/<str:unit>/change",
    title=_("Change the plant"),
    roles=OPERATING,
    find=finder(Plant),
)
PORTFOLIO = Entry(register.PORTFOLIOS, hidden=["unit", "party"], stored=itself).step(
    "portfolio-change",
    "portfolios/<str:unit>/change",
    title=_("Change the portfolio"),
    roles=OPERATING,
    find=find_portfolio,
)
NEW_POINT = Entry(register.POINTS, of_subject=["unit"], is_new=True).step(
    "point-new",
    "portfolios/<str:unit>/new-point",
    title=_("Add a delivery point"),
    roles=OPERATING,
    find=find_portfolio,
)
POINT = Entry(register.POINTS, hidden=["unit", "point"], stored=itself).step(
    "point-change",
    "portfolios/<str:unit>/points/<str:point>",
    title=_("Change the delivery point"),
    roles=OPERATING,
    find=finder(DeliveryPoint),
)
UNUSUAL_DAY = Entry(register.UNUSUAL_DAYS, of_subject=["unit"]).step(
    "unusual-day",
    "portfolios/<str:unit>/unusual-day",
    title=_("Leave a day out of baselines"),
    roles=STAFF,
    find=find_portfolio,
)
COMBINED_TEST = Entry(register.COMBINED_TESTS, prepare=_choose_point).step(
    "combined-test",
    "portfolios/<str:unit>/combined-test",
    title=_("Record a combined test"),
    lead=register.COMBINED_TESTS.about,
    roles=STAFF,
    find=find_portfolio,
    offered=lambda unit: bool(_combining(unit)),
)
PERIMETER = Entry(operation.PERIMETERS, prepare=_choose_meter).step(
    "perimeter",
    "units/<str:unit>/perimeter",
    title=_("Name the balance perimeter"),
    lead=operation.PERIMETERS.about,
    roles=STAFF,
    find=find_unit,
)

OF_A_PLANT = (PLANT, PERIMETER)
OF_A_PORTFOLIO = (NEW_POINT, PORTFOLIO, UNUSUAL_DAY, COMBINED_TEST, PERIMETER)
EVERY = (NEW_PLANT, NEW_PORTFOLIO, PLANT, POINT, *OF_A_PORTFOLIO)
