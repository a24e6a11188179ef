"""How many customers changed supplier each month."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Count
from django.utils.translation import gettext_lazy as _

from apps.core.rules import calendar, gasdays
from apps.gas_data.publications import common
from apps.points.models import AGREED, Case, State
from apps.switching.services.course import PROCESS
from apps.transparency import declare

FEWEST_POINTS = 3


def totals(at: datetime) -> Iterator[declare.Edition]:
    """Only once the switches have taken effect: a running total would give away each acceptance."""
    cases = Case.objects.filter(process=PROCESS, day__lte=gasdays.day_of(at))
    counts: dict[date, int] = defaultdict(int)
    parts: dict[date, Counter[str]] = defaultdict(Counter)
    agreed = cases.filter(state__in=AGREED).order_by().values_list("day", "supplier", "former")
    for day, new, former, number in agreed.annotate(Count("id")):
        assert day is not None
        counts[day.replace(day=1)] += number
        parts[day.replace(day=1)].update(dict.fromkeys((new, former or new), number))
    # A month whose only switch was cancelled since must still be revised.
    months = list(cases.filter(state__in=(*AGREED, State.CANCELLED)).dates("day", "month"))
    if not months:
        return
    month, last = months[0], months[-1]
    while month <= last:
        number = counts[month]
        # One or two switches are withheld too: they are as many customers.
        suppliers = dict(sorted(parts[month].items())) if number >= FEWEST_POINTS else {}
        total = declare.Aggregate(number, suppliers) if number else 0
        yield declare.Edition(month, [(month, total)], total)
        month = calendar.add_months(month, 1)


common.public(
    slug="gas-switches",
    title=_("Switches of gas supplier"),
    meaning=_(
        "How many metering points changed supplier on the first day of each month, on all networks together."
    ),
    source="Gas Code 5.2",
    span=declare.Span.MONTH,
    window=declare.Span.YEAR,
    columns=(declare.day("month", _("Month")), declare.number("switches", _("Switches"))),
    chart=declare.Chart("switches", kind="bars"),
    editions=totals,
    schedule=_("When the month's switches take effect"),
)
