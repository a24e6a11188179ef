"""A day's calculation as rows of results, with its indicators (Flow-Based 4.2.10, 4.3, 4.6 and 11)."""

from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from apps.flowbased import parameters
from apps.flowbased.models import BorderResult, ConstraintResult, HourResult, HubResult, OrderResult, Status
from apps.flowbased.rules import borders, domains, exchanges, margins, shapes, units
from apps.flowbased.rules.borders import Capacities, Pair
from apps.flowbased.rules.domains import NOISE_MW, Domain
from apps.flowbased.services.capacity import Hour
from apps.flowbased.services.inputs import Inputs
from apps.flowbased.services.market import Coupled, Traded
from apps.runs.models import Result, Run


@dataclass
class Results:
    hours: list[HourResult] = field(default_factory=list)
    hubs: list[HubResult] = field(default_factory=list)
    borders: list[BorderResult] = field(default_factory=list)
    constraints: list[ConstraintResult] = field(default_factory=list)
    orders: list[OrderResult] = field(default_factory=list)
    vertices: list[tuple[HourResult, np.ndarray]] = field(default_factory=list)

    def rows(self) -> list[Result]:
        return [*self.hours, *self.hubs, *self.borders, *self.constraints, *self.orders]


def collect(run: Run, inputs: Inputs, day: list[Hour], coupled: Coupled) -> Results:
    results = Results()
    for hour in day:
        _HourRows(run, inputs, hour).add_to(results, coupled.hours.get(hour.start))
    prices = {(row.start, row.hub): row.cents for row in results.hubs}
    results.orders = [
        OrderResult(
            run=run,
            audience=[order.party] if order.party else [],
            **{name: getattr(order, name) for name in ("start", "name", "hub", "side", "block", "w")},
            limit_cents=order.cents,
            accepted_w=units.watts(mw),
            cents=prices.get((order.start, order.hub)),
        )
        for order, mw in coupled.accepted.items()
    ]
    return results


class _HourRows:
    def __init__(self, run: Run, inputs: Inputs, hour: Hour) -> None:
        self.inputs, self.hour, self.common = inputs, hour, {"run": run, "start": hour.start}
        self.stop_mw = inputs.get(parameters.ATC_STOP)
        atc = borders.shadow_atc(hour.domain, hour.borders, self.stop_mw) if hour.borders.pairs else None
        self.vertices = shapes.vertices(hour.domain) if hour.vertices is None else hour.vertices
        listable = len(hour.domain.hubs) <= shapes.MOST_HUBS
        self.summary = HourResult(
            **self.common,
            source=hour.source,
            hubs=list(hour.domain.hubs),
            volume=shapes.volume(self.vertices),
            lta_volume=shapes.volume(hour.borders.corners()) if listable else None,
            precongested=hour.precongested,
            atc_iterations=atc.iterations if atc else 0,
            reference_margins=hour.reference_margins,
        )
        self.hubs = self._hubs()
        self.pairs = self._pairs(atc)
        statuses = [Status.PRESOLVED if kept else Status.REDUNDANT for kept in hour.is_presolved]
        self.constraints = [
            *self._constraints(hour.full, statuses, atc),
            *self._constraints(hour.replaced, [Status.REPLACED] * len(hour.replaced), atc),
            *self._constraints(hour.excluded, [Status.EXCLUDED] * len(hour.excluded), atc),
        ]
        self.presolved = [row for row in self.constraints if row.status == Status.PRESOLVED]
        if atc:
            for row, limiting in zip(self.presolved, atc.limiting, strict=True):
                row.limits_atc = bool(limiting)

    def add_to(self, results: Results, traded: Traded | None) -> None:
        if traded:
            self._add_market(traded)
        results.hours.append(self.summary)
        results.hubs += self.hubs
        results.borders += self.pairs.values()
        results.constraints += self.constraints
        if self.vertices is not None:
            results.vertices.append((self.summary, self.vertices))

    def _hubs(self) -> list[HubResult]:
        rows = []
        for hub, (low, high) in zip(self.hour.domain.hubs, self.hour.limits, strict=True):
            rows.append(HubResult(**self.common, hub=hub, min_w=units.watts(low), max_w=units.watts(high)))
            if hub in self.hour.totals:
                rows[-1].generation_w, rows[-1].load_w = (units.watts(mw) for mw in self.hour.totals[hub][:2])
        return rows

    def _pairs(self, atc: Capacities | None) -> dict[Pair, BorderResult]:
        hubs, maxima = self.hour.domain.hubs, domains.bilateral_maxima(self.hour.domain)
        rows = {
            (hubs[source], hubs[sink]): BorderResult(
                **self.common,
                source=hubs[source],
                sink=hubs[sink],
                max_bilateral_w=units.watts(maxima[source, sink])
                if np.isfinite(maxima[source, sink])
                else None,
            )
            for source, sink in permutations(range(len(hubs)), 2)
        }
        for given in self.inputs.border_rows[self.hour.start]:
            if row := rows.get((given.source, given.sink)):
                row.lta_w, row.ltn_w, row.reference_w = given.lta_w, given.ltn_w, given.reference_w
        for pair, mw in zip(self.hour.borders.pairs, atc.mw if atc else [], strict=True):
            rows[pair].shadow_atc_mw = int(mw)
        return rows

    def _constraints(
        self, domain: Domain, statuses: list[Status], atc: Capacities | None
    ) -> list[ConstraintResult]:
        rights = self.hour.borders
        nominated = domain.ptdf @ rights.nominated
        exceeded = rights.loads(domain) @ atc.mw > np.maximum(domain.ram, 0) + 1e3 * NOISE_MW if atc else None
        texts = ("name", "origin", "tso", "branch", "contingency", "eic", "location", "remedial_actions")
        marks = ("no_min_ram", "below_threshold", "justification")
        return [
            ConstraintResult(
                **self.common,
                **{name: getattr(label, name) for name in (*texts, *marks)},
                **{
                    f"{name}_w": units.watts(getattr(label, name))
                    for name in ("fmax", "fref", "f0", "frm", "fav", "amr")
                },
                status=statuses[at],
                ptdfs=domain.ptdf[at].tolist(),
                sensitivity=margins.sensitivity(domain.ptdf[at]),
                nominated_w=units.watts(nominated[at]),
                ram_w=units.watts(domain.ram[at]),
                limits_atc=False,
                exceeded_by_atc=exceeded is not None and bool(exceeded[at]),
            )
            for at, label in enumerate(domain.labels)
        ]

    def _add_market(self, traded: Traded) -> None:
        hour, summary, cleared = self.hour, self.summary, traded.cleared
        positions_w = exchanges.in_whole_kw(cleared.net_positions)
        prices = np.array([units.cents(price) for price in cleared.prices])
        positions = positions_w / units.W_PER_MW
        for hub, power, price in zip(self.hubs, positions_w.tolist(), prices.tolist(), strict=True):
            hub.net_position_w, hub.cents = power, price
        held_back = traded.auctioned.most_flows(hour.full.joined(hour.replaced).joined(hour.excluded))
        for row, held in zip(self.constraints, held_back.tolist(), strict=True):
            row.used_w, row.shadow_price = units.watts(float(positions @ row.ptdfs) + held), 0.0
        # After the presolved constraints come those that keep decoupled hubs out.
        for row, shadow in zip(self.presolved, cleared.shadow_prices.tolist(), strict=False):
            row.shadow_price = round(shadow, 6)
        summary.welfare_cents, summary.plain_cents = units.cents(cleared.welfare), units.cents(traded.plain)
        summary.intuitive_cents = None if traded.intuitive is None else units.cents(traded.intuitive)
        summary.unconstrained_cents = units.cents(traded.unconstrained)
        summary.is_intuitive = cleared.intuitive_exchanges is not None
        summary.income_cents = exchanges.congestion_income(positions_w, prices)
        summary.faults = exchanges.faults(hour.full, positions, float(self.inputs.get(parameters.TOLERANCE)))
        for fault in summary.faults:
            self.inputs.flag(hour.start, "validation_failed", fault)
        self._add_exchanges(
            traded, dict(zip(hour.domain.hubs, prices.tolist(), strict=True)), summary.income_cents
        )
        if hour.borders.pairs:
            left = borders.intraday_atc(
                traded.market.domain, hour.borders, cleared.net_positions, self.stop_mw
            )
            for pair, mw in zip(hour.borders.pairs, left.mw.tolist(), strict=True):
                self.pairs[pair].intraday_atc_mw = mw

    def _add_exchanges(self, traded: Traded, prices: dict[str, int], income: int) -> None:
        neighbours, cleared, hubs = traded.market.borders, traded.cleared, self.hour.domain.hubs
        formula = exchanges.bilateral(hubs, neighbours, cleared.net_positions)
        if not np.allclose(
            formula @ borders.incidence(hubs, neighbours), cleared.net_positions, rtol=0, atol=1e-3
        ):
            detail = (
                "The borders don't join all the hubs, so the exchanges don't add up to the net positions."
            )
            self.inputs.flag(self.hour.start, "no_route", detail)
        routes = cleared.intuitive_exchanges if traded.in_intuitive_mode else None
        scheduled = [units.whole(mw * 1000) * 1000 for mw in (formula if routes is None else routes)]
        spreads = [prices[sink] - prices[source] for source, sink in neighbours]
        shares = exchanges.income_by_border(income, scheduled, spreads)
        for at, pair in enumerate(neighbours):
            for sign in (1, -1):
                row = self.pairs[pair if sign == 1 else (pair[1], pair[0])]
                row.exchange_w, row.spread_cents = max(sign * scheduled[at], 0), sign * spreads[at]
                row.formula_w = max(sign * units.whole(formula[at] * 1000) * 1000, 0)
                row.income_cents = shares[at] if (scheduled[at] >= 0) == (sign == 1) else 0
