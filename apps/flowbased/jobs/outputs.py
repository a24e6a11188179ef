"""The files of the job `flowbased`."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from apps.core.rules import sheets
from apps.flowbased.models import Status
from apps.flowbased.rules.units import decimal, eur, mw, watts
from apps.flowbased.services.results import Results
from apps.flowbased.services.reviews import REVIEWED_FILE
from apps.runs.services.registry import File


def table(name: str, header: str | Sequence[str], rows: sheets.Rows, *audience: str) -> File:
    return File(name, sheets.as_csv(header.split(",") if isinstance(header, str) else header, rows), audience)


def files(results: Results) -> list[File]:
    coupled = any(row.welfare_cents is not None for row in results.hours)
    return [*_indicators(results), *_domains(results), *(_market(results) if coupled else ())]


def _volume(value: float | None) -> Decimal | None:
    return None if value is None else Decimal(f"{value:.6e}")


def _indicators(results: Results) -> Iterator[File]:
    yield table(
        "net_position_limits.csv",
        "start,hub,min_mw,max_mw",
        ((row.start, row.hub, mw(row.min_w), mw(row.max_w)) for row in results.hubs),
    )
    yield table(
        "shadow_atc.csv",
        "start,from,to,mw",
        (
            (row.start, row.source, row.sink, row.shadow_atc_mw)
            for row in results.borders
            if row.lta_w is not None
        ),
    )
    yield table(
        "max_bilateral_exchanges.csv",
        "start,from,to,mw",
        ((row.start, row.source, row.sink, mw(row.max_bilateral_w)) for row in results.borders),
    )
    yield table(
        "hours.csv",
        "start,source,volume,lta_volume,atc_iterations",
        (
            (row.start, row.source, _volume(row.volume), _volume(row.lta_volume), row.atc_iterations)
            for row in results.hours
        ),
    )


def _domains(results: Results) -> Iterator[File]:
    hubs = sorted({hub for row in results.hours for hub in row.hubs})
    own = {row.start: row.hubs for row in results.hours}
    ptdf_columns = [f"ptdf_{hub}" for hub in hubs]

    def spread(names: list[str], values: Iterable[Decimal | None]) -> list[Decimal | None]:
        given = dict(zip(names, values, strict=True))
        return [given.get(hub) for hub in hubs]

    rows = [(row, spread(own[row.start], map(decimal, row.ptdfs))) for row in results.constraints]
    for name, with_nominations in (("domains.csv", True), (REVIEWED_FILE, False)):
        yield table(
            name,
            ["start", "cnec", "ram", *ptdf_columns],
            (
                (row.start, row.name, mw(row.ram_w + (0 if with_nominations else row.nominated_w)), *ptdfs)
                for row, ptdfs in rows
                if row.status == Status.PRESOLVED
            ),
        )
    texts = ("status", "origin", "tso", "branch", "contingency", "remedial_actions", "justification")
    figures = ("fmax", "fref", "f0", "frm", "fav", "amr", "nominated", "ram", "used")
    yield table(
        "constraints.csv",
        [
            "start",
            "cnec",
            *texts,
            *(f"{name}_mw" for name in figures),
            "shadow_price",
            "limits_atc",
            *ptdf_columns,
        ],
        (
            (
                *(row.start, row.name, *(getattr(row, name) for name in texts)),
                *(mw(getattr(row, f"{name}_w")) for name in figures),
                *(decimal(row.shadow_price, 4), int(row.limits_atc), *ptdfs),
            )
            for row, ptdfs in rows
        ),
    )
    yield table(
        "vertices.csv",
        ["start", *hubs],
        (
            (hour.start, *spread(hour.hubs, (mw(watts(value)) for value in point)))
            for hour, points in results.vertices
            for point in points.tolist()
        ),
    )


def _market(results: Results) -> Iterator[File]:
    yield table(
        "market.csv",
        "start,hub,net_position_mw,eur_per_mwh",
        (
            (row.start, row.hub, decimal(row.net_position_w / 10**6, 3), eur(row.cents))
            for row in results.hubs
            if row.net_position_w is not None
        ),
    )
    yield table(
        "shadow_prices.csv",
        "start,cnec,ram,eur_per_mw",
        (
            (row.start, row.name, mw(row.ram_w), decimal(row.shadow_price, 4))
            for row in results.constraints
            if row.shadow_price
        ),
    )
    yield table(
        "exchanges.csv",
        "start,from,to,mw,formula_mw,income_eur",
        (
            (row.start, row.source, row.sink, mw(row.exchange_w), mw(row.formula_w), eur(row.income_cents))
            for row in results.borders
            if row.exchange_w is not None
        ),
    )
    yield table(
        "intraday_atc.csv",
        "start,from,to,mw",
        (
            (row.start, row.source, row.sink, row.intraday_atc_mw)
            for row in results.borders
            if row.intraday_atc_mw is not None
        ),
    )
    yield table(
        "welfare.csv",
        "start,welfare_eur,congestion_income_eur,plain_eur,intuitive_eur,unconstrained_eur,intuitive,valid",
        (
            (
                row.start,
                *map(
                    eur,
                    (
                        row.welfare_cents,
                        row.income_cents,
                        row.plain_cents,
                        row.intuitive_cents,
                        row.unconstrained_cents,
                    ),
                ),
                *(int(bool(row.is_intuitive)), int(not row.faults)),
            )
            for row in results.hours
            if row.welfare_cents is not None
        ),
    )
    # The TSOs read a run's files, so a participant's orders are in none of them.
    yield table(
        "accepted_orders.csv",
        "order,hub,start,side,block,mw,accepted_mw,eur_per_mwh",
        (
            (row.name, row.hub, row.start, row.side, row.block, mw(row.w), mw(row.accepted_w), eur(row.cents))
            for row in results.orders
            if not row.audience
        ),
    )
