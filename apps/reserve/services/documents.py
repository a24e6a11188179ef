"""The files of the reserve's runs, and the regulator's report (Reserve Rules 5.2.2 and chapter 8)."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from apps.core.rules import amounts, calendar, pdf, quarters, sheets
from apps.core.services import language
from apps.core.services.language import say
from apps.reserve.models import (
    Certificate,
    ContractMonth,
    DeliveryControl,
    Indicator,
    ReserveLine,
    Standing,
)
from apps.reserve.rules import certification, fuel, units
from apps.reserve.services import impact, statements
from apps.runs.models import Run

LINE = ("activation", "item", "section", "mwh", "price_eur", "amount_eur", "detail")
REPORT = ("contracted", "available", "activated", "sold", "injected")
CONTROL = ("start", "due_mw", "delivered_mw", "baseline_mw")
AVAILABILITY = ("start", "contracted_mw", "available_mw")
REFERENCE = ("fuel", "eur_per_gj", "co2_eur_per_tonne")
PERIOD = ("period", "day", "from_hour", "to_hour", "hours", "percent", "most_mw")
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
            each.offer,
            each.party,
            each.kind,
            units.mw(each.w),
            amounts.eur(each.total_cents),
            each.outcome,
            units.mw(each.selected_w),
            amounts.eur(each.selected_cents),
            " ".join(each.explanation),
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


def line_cells(own: ReserveLine) -> list[str]:
    figures = figure(own.wh, 6), figure(own.price_cents, 2), amounts.eur(own.amount_cents)
    return [own.activation, own.item, own.section, *figures, own.detail]


def lines(found: Sequence[ReserveLine]) -> bytes:
    return sheets.as_csv(["contract", *LINE], ([each.contract, *line_cells(each)] for each in found))


def control_rows(own: DeliveryControl) -> list[list[str]]:
    baseline = [None] * len(own.required_w) if own.baseline_w is None else own.baseline_w
    rows = zip(quarters.between(own.start, own.end), own.required_w, own.delivered_w, baseline, strict=True)
    return [[quarters.iso(start), *(figure(each, 6) for each in powers)] for start, *powers in rows]


def availability_rows(own: ContractMonth) -> list[list[str]]:
    rows = zip(quarters.between(*statements.bounds(own.month)), own.available_w.tolist(), strict=True)
    return [[quarters.iso(start), units.mw(own.w), units.mw(w)] for start, w in rows]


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
    """In the active language."""

    def number(value: int | None, places: int = 2) -> str:
        return figure(value, places).replace(".", "," if language.is_french() else ".")

    subtitle = f"{own.contract}, {say(calendar.month_name(own.month))}"
    paper = pdf.Document(say("Strategic reserve statement"), subtitle=subtitle, draft=draft)
    facts = [
        (_("Provider"), own.party),
        (_("Contracted"), f"{number(own.w, 6)} MW ({own.kind})"),
        (_("Run"), str(own.run_id)),
    ]
    if own.earlier_cents is not None:
        facts.append((say("Stated before"), f"{number(own.earlier_cents)} EUR"))
    direction = _("The provider pays") if own.due_cents < 0 else _("The provider receives")
    paper.facts([*facts, (direction, f"{number(abs(own.due_cents))} EUR")])
    rows = [
        [
            f"{each.activation} {each.get_item_display()}".strip(),
            f"{say(each.detail)} ({each.section})",
            number(each.wh, 6),
            number(each.price_cents),
            number(each.amount_cents),
        ]
        for each in ReserveLine.objects.filter(run=own.run_id, contract=own.contract)
    ]
    header = [_("Item"), _("Basis, and section of the Rules"), "MWh", _("Price"), "EUR"]
    paper.table(header, rows, figures=[2, 3, 4], total=[_("Total"), "", "", "", number(own.amount_cents)])
    return paper.render()


def reference_rows(quotes: Mapping[str, fuel.Quote]) -> list[list[str]]:
    return [
        [name, amounts.fixed(units.rounded(own.fuel * 10**4), 4), amounts.eur(units.rounded(own.co2 * 100))]
        for name, own in quotes.items()
    ]


def period_rows(own: Certificate) -> list[list[object]]:
    return [
        [row, *certification.COLUMNS[column], hours, percent, units.mw(w)]
        for row, column, hours, percent, w in own.periods
    ]
