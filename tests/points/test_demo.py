"""The demo has cases at each step, whichever day it is built on."""

import pytest

from apps.clearing import demo as gas_demo
from apps.clearing.demo.register import Register
from apps.core.rules import gasdays
from apps.metering.models import Supply
from apps.points import demo as points
from apps.points.models import AGREED, Case, Entry, State
from apps.profile_changes import demo as profile_changes
from apps.service_orders import demo as service_orders
from apps.switching import demo as switching
from tests.points.market import at

# These two exist only once the month's time for an opposition has passed, and a switch takes
# effect at 06:00.
LATE_IN_THE_MONTH = {State.TO_ACCEPT, State.AT_MINISTRY}


@pytest.mark.parametrize(
    ("when", "lacking"),
    [("2027-01-01 00:30", {*LATE_IN_THE_MONTH, State.EFFECTIVE}), ("2027-05-31 23:00", set())],
)
def test_every_step_has_a_case(db, when, lacking):
    gas_demo.load(Register(400, gasdays.day_of(at(when)), recent=0.6).tables(), at("2026-01-01"))
    for app in (points, switching, service_orders, profile_changes):
        app.build(at(when), lambda step: None)
    assert set(State) - set(Case.objects.values_list("state", flat=True)) == {State.LAPSED, *lacking}
    assert Entry.objects.filter(state="review").count() == 1
    switches = Case.objects.filter(process="switch", state__in=AGREED)
    assert len(switches.dates("day", "month")) > 12
    supplies = set(Supply.objects.current().values_list("point", "supplier", "start"))
    assert set(switches.values_list("point", "supplier", "day")) <= supplies
