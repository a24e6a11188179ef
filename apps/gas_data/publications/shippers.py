"""What comes out before the month for shippers, and for those who sold modulation."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import cache, partial

from django.utils.translation import gettext_lazy as _

from apps.core.rules import amounts, gasdays
from apps.core.rules.gasdays import GasMonth
from apps.core.services import facts
from apps.core.services.parameters import Parameters
from apps.gas_data.models import CapacityReservation
from apps.gas_data.publications import common
from apps.metering.services.snapshot import Snapshot
from apps.quantity_splits.models import Decision, Form, SupplierList
from apps.quantity_splits.rules.trades import Declaration
from apps.quantity_splits.services import month as splits
from apps.transparency import declare

Trades = dict[tuple[str, str], Declaration]


def _reserved(month: date, shipper: str, primary: list[str]) -> Iterator[tuple[object, ...]]:
    total: Counter[str] = Counter()
    own = {}
    for row in CapacityReservation.objects.current().filter(month=month):
        total[row.point] += row.wh_per_hour
        if row.shipper_id == shipper:
            own[row.point] = row.wh_per_hour
    if own or shipper in primary:
        for point in sorted(total):
            yield f"{month:%Y-%m}", shipper, point, own.get(point, 0), total[point]


def reservations(at: datetime) -> Iterator[declare.Edition]:
    """Every primary supplier is a shipper (2.1), and so is whoever has reserved."""
    everything = CapacityReservation.objects.all()
    ever = set(everything.values_list("shipper", flat=True).distinct())
    ever.update(*SupplierList.objects.values_list("primary", flat=True))
    lists = list(SupplierList.objects.current().order_by("-month").values_list("month", "primary"))
    for month, stamp in declare.stamps(everything, "month", declare.Span.MONTH).items():
        primary: list[str] = next((names for first, names in lists if first <= month), [])
        for shipper in sorted(ever):
            yield declare.Edition(
                month, _reserved(month, shipper, primary), (stamp, shipper in primary), party=shipper
            )


common.for_suppliers(
    slug="gas-capacity-reservations",
    title=_("Sum of the capacity reservations"),
    meaning=_(
        "What all shippers together have reserved at each point of the transmission network, "
        "beside your own part."
    ),
    only_for=_("Shippers"),
    span=declare.Span.MONTH,
    columns=(
        declare.text("month", _("Month")),
        declare.text("shipper", _("Shipper")),
        declare.words(
            "point",
            _("Point"),
            {
                "pfd": _("Exit to the distribution zone (PFD)"),
                "pfi": _("Exit to industry (PFI)"),
                "entry_be": _("Entry from Belgium"),
                "entry_de": _("Entry from Germany"),
                "entry_fr": _("Entry from France"),
            },
        ),
        declare.scaled("own_kwh_per_hour", _("This shipper"), "kWh/h", 3),
        declare.scaled("total_kwh_per_hour", _("All shippers"), "kWh/h", 3),
    ),
    editions=reservations,
    deadline=common.in_force(common.before_the_month),
    schedule=common.BY_J9,
)


def _retained(month: date) -> Trades:
    snapshot = Snapshot(GasMonth(month), facts.latest_revision())
    return splits.retained(snapshot, *splits.suppliers(snapshot))


def _firm_profiles(
    month: date, seller: str, retained: Callable[[date], Trades]
) -> Iterator[tuple[object, ...]]:
    """A buyer's trades are summed: the seller needs their effect, and not who else trades with its buyer."""
    trades, days = retained(month), GasMonth(month).days
    buyers = sorted(buyer for (own, buyer), terms in trades.items() if own == seller and terms.percent)
    for position, day in enumerate(days):
        for buyer in buyers:
            sold, bought = (
                sum(int(terms.daily_wh[position]) for pair, terms in trades.items() if pair[side] == buyer)
                for side in (0, 1)
            )
            percent = common.exact(trades[seller, buyer].percent, amounts.PERCENT_PLACES)
            yield day, seller, buyer, percent, bought, sold


def firm_profiles(at: datetime) -> Iterator[declare.Edition]:
    sources = (Form.objects.all(), Decision.objects.all())
    stamps = [declare.stamps(rows, "month", declare.Span.MONTH) for rows in sources]
    known = Parameters()
    lists, retained = declare.stamp(SupplierList.objects.all()), cache(_retained)
    sellers = {pair for rows in sources for pair in rows.filter(percent__gt=0).values_list("month", "seller")}
    for month, seller in sorted(sellers):
        yield declare.Edition(
            month,
            partial(_firm_profiles, month, seller, retained),
            (lists, *(each.get(month) for each in stamps)),
            final=at >= gasdays.start_of(month),  # forms are taken until then
            party=seller,
            due=partial(common.before_the_month, known, month),
        )


common.for_suppliers(
    slug="gas-firm-profiles",
    title=_("Firm profiles of your modulation buyers"),
    meaning=_(
        "The firm volumes retained for each supplier to which you sold modulation: what it bought lowers the "
        "modulation that you supply, and what it sold raises it."
    ),
    only_for=_("Suppliers that sold modulation"),
    span=declare.Span.MONTH,
    columns=(
        common.GAS_DAY,
        declare.text("seller", _("Seller")),
        declare.text("buyer", _("Buyer")),
        declare.number("modulation_percent", _("Modulation sold"), "%"),
        common.kwh("firm_bought_kwh", _("Firm volume bought")),
        common.kwh("firm_sold_kwh", _("Firm volume sold")),
    ),
    chart=declare.Chart("firm_bought_kwh", by="buyer"),
    editions=firm_profiles,
    schedule=common.BY_J9,
)
