"""The files of the reserve's runs, and the regulator's report (Reserve Rules 5.2.2 and chapter 8)."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from apps.core.rules import amounts, calendar, pdf, quarters, sheets
from apps.reserve.models import (
    DELIVERING,
    ContractMonth,
    DeliveryControl,
    Indicator,
    MeterValue,
    ReserveLine,
    Standing,
)
from apps.reserve.rules import points, units
from apps.reserve.services import impact, statements
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.runs.models import Run

REPORT = ("contracted", "available", "activated", "sold", "injected")
CONTROL = ("start", "due_mw", "delivered_mw", "baseline_mw")
ALL = "all"


def figure(value: int | None, places: int) -> str:
    """Money with its cents; MW and MWh without needless zeros."""
    return "" if value is None else amounts.fixed(value, 2) if places == 2 else amounts.trimmed(value, places)


def selection(standings: Sequence[Standing]) -> bytes:
    def equivalent(w: int) -> str:
        return amounts.trimmed(w, 6) if w % 10**4 else amounts.fixed(w // 10**4, 2)

    rows = (
        [
            each.offer,
            amounts.eur(each.total_cents),
            figure(each.percent, 2),
            equivalent(each.equivalent_w),
            units.mw(each.selected_w),
        ]
        for each in standings
    )
    return sheets.as_csv(
        ["offer", "total_remuneration_eur", "equivalence_factor", "equivalent_mw", "selected_mw"], rows
    )


def standings(found: Sequence[Standing]) -> bytes:
    rows = (
        [
            *(
                each.offer,
                each.party,
                each.kind,
                units.mw(each.w),
                amounts.eur(each.total_cents),
                each.outcome,
            ),
            *(units.mw(each.selected_w), amounts.eur(each.selected_cents), " ".join(each.explanation)),
        ]
        for each in found
    )
    header = [
        "offer",
        "party",
        "kind",
        "mw",
        "total_remuneration_eur",
        "outcome",
        "selected_mw",
        "selected_eur",
        "explanation",
    ]
    return sheets.as_csv(header, rows)


def lines(found: Sequence[ReserveLine]) -> bytes:
    rows = (
        [
            *(each.contract, each.activation, each.item, each.section, figure(each.wh, 6)),
            *(figure(each.price_cents, 2), amounts.eur(each.amount_cents), each.detail),
        ]
        for each in found
    )
    return sheets.as_csv(
        ["contract", "activation", "item", "section", "mwh", "price_eur", "amount_eur", "detail"], rows
    )


def control_rows(own: DeliveryControl) -> list[list[str]]:
    baseline = [None] * len(own.required_w) if own.baseline_w is None else own.baseline_w
    rows = zip(quarters.between(own.start, own.end), own.required_w, own.delivered_w, baseline, strict=True)
    return [[quarters.iso(start), *(figure(each, 6) for each in powers)] for start, *powers in rows]


def totals(found: Sequence[ContractMonth]) -> bytes:
    rows = (
        [
            each.contract,
            each.party,
            *(
                figure(own, 2)
                for own in (each.penalties_cents, each.amount_cents, each.earlier_cents, each.due_cents)
            ),
        ]
        for each in found
    )
    return sheets.as_csv(["contract", "party", "penalties_eur", "amount_eur", "earlier_eur", "due_eur"], rows)


def quarter_hours(found: Sequence[impact.Quarter]) -> bytes:
    rows = (
        [
            each.start,
            *(figure(getattr(each, name), places) for name, places in impact.COLUMNS.values()),
            None if each.shortage is None else int(each.shortage),
            each.regime,
        ]
        for each in found
        if each.nrv_w is not None or each.injected_w or each.sold_w or each.need_w
    )
    return sheets.as_csv(["start", *impact.COLUMNS, "shortage_indicator", "price_basis"], rows)


def _corrections(book: Book, start: datetime, end: datetime) -> Iterator[list[object]]:
    for contract in book.contracts.values():
        if contract.covers(units.winter_of(quarters.day_of(start))) and contract.kind == units.SGR:
            injected = book.rows(
                MeterValue, "start", meter=contract.unit, start__gte=start, start__lt=end, w__gt=0
            )
            yield from ([each.meter, each.start, units.mw(each.w), "0"] for each in injected)
    for own in book.activations:
        if own.state in DELIVERING and own.end > start and own.start < end + calendar.DAY:
            terms = Terms.named(book, own.contract)
            names = [
                each.name for each in book.points(terms.contract.unit) if each.kind == points.TRANSMISSION
            ]
            period = {"start__gte": max(start, own.start - terms.ramp), "start__lt": min(end, own.end)}
            replaced = book.rows(MeterValue, "meter", "start", meter__in=names, **period)
            yield from (
                [each.meter, each.start, units.mw(each.w), figure(each.nominated_w, 6)] for each in replaced
            )


def perimeter_corrections(book: Book, start: datetime, end: datetime) -> bytes:
    """What counts in perimeters: nothing of a plant (6.2.4), and a shed point's nomination (6.3.4)."""
    return sheets.as_csv(["meter", "start", "measured_mw", "counted_mw"], _corrections(book, start, end))


def indicators(run: Run, month: statements.Month, found: Sequence[impact.Quarter]) -> list[Indicator]:
    def indicator(name: str, *kinds: str) -> Indicator:
        own = {each.contract: each for each in month.statements if each.kind in kinds}
        return Indicator(
            run=run,
            audience=run.arguments["regulators"],
            kind=name,
            contracted_wh=units.wh(sum(each.w * len(each.available_w) for each in own.values())),
            available_wh=units.wh(sum(int(each.available_w.sum()) for each in own.values())),
            activations=sum(each.contract in own for each in month.controls),
            activated_wh=units.wh(
                sum(getattr(each, f"{kind.lower()}_w") for each in found for kind in kinds)
            ),
        )

    whole = indicator(ALL, *units.KINDS)
    whole.sold_wh = units.wh(sum(each.sold_w for each in found))
    whole.injected_wh = whole.activated_wh - whole.sold_wh
    return [*(indicator(kind, kind) for kind in units.KINDS), whole]


def report(found: Sequence[Indicator]) -> bytes:
    rows = (
        [each.kind, each.activations, *(figure(getattr(each, f"{name}_wh"), 6) for name in REPORT)]
        for each in found
    )
    return sheets.as_csv(["kind", "activations", *(f"{name}_mwh" for name in REPORT)], rows)


def statement_name(own: ContractMonth) -> str:
    return f"reserve_statement_{own.contract}_{own.month:%Y%m}"


def statement_pdf(own: ContractMonth, *, draft: bool = False) -> bytes:
    paper = pdf.Document(
        "Strategic reserve statement",
        subtitle=f"{own.contract}, {calendar.month_name(own.month)}",
        draft=draft,
    )
    facts = [
        ("Provider", own.party),
        ("Contracted", f"{units.mw(own.w)} MW of {own.kind}"),
        ("Run", str(own.run_id)),
    ]
    if own.earlier_cents is not None:
        facts.append(("Stated before", f"{amounts.eur(own.earlier_cents)} EUR"))
    direction = "To be paid by" if own.due_cents < 0 else "To be paid to"
    paper.facts([*facts, (f"{direction} {own.party}", f"{amounts.eur(abs(own.due_cents))} EUR")])
    rows = [
        [
            *(f"{each.activation} {each.get_item_display()}".strip(), f"{each.detail} ({each.section})"),
            *(figure(each.wh, 6), figure(each.price_cents, 2), amounts.eur(each.amount_cents)),
        ]
        for each in ReserveLine.objects.filter(run=own.run_id, contract=own.contract)
    ]
    total = ["Total", "", "", "", amounts.eur(own.amount_cents)]
    paper.table(
        ["Item", "Basis, and section of the Rules", "MWh", "Price", "EUR"],
        rows,
        figures=[2, 3, 4],
        total=total,
    )
    return paper.render()
