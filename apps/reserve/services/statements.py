"""Each contract's month: reservation, activations and penalties under the winter's cap."""

from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import takewhile

from apps.core.rules import calendar, quarters
from apps.core.rules.errors import PortalError
from apps.reserve.models import PENALTIES, Contract, ContractMonth, DeliveryControl, Item, ReserveLine
from apps.reserve.rules import control, units
from apps.reserve.services import availability, deliveries
from apps.reserve.services.book import Book
from apps.reserve.services.lines import Sheet
from apps.reserve.services.terms import Terms
from apps.runs.models import Run

JOB = "reserve"


def published(month: date) -> Run | None:
    return Run.objects.published().filter(job=JOB, period=month).order_by("-id").first()


def earlier_months(month: date) -> list[date]:
    first = units.winter_days(units.coming_winter(month))[0]
    return [each for number in range(4) if (each := calendar.add_months(first, number)) < month]


def baseline(month: date) -> dict[str, object]:
    """The published runs on which a month's rests: earlier winters and months, and its own last version."""
    replaced, first = published(month), units.winter_days(units.coming_winter(month))[0]
    running = [each.contract for each in Contract.objects.current() if each.covers(first.year)]
    earlier = DeliveryControl.objects.binding().filter(contract__in=running, run__period__lt=first)
    return {
        "earlier_winters": sorted(set(earlier.values_list("run", flat=True))),
        "winter": [run.id for each in earlier_months(month) if (run := published(each))],
        "replaces": replaced and replaced.id,
    }


def barred(winter: int) -> dict[str, str]:
    """The delivery points that the winter before this one left out of its tender (6.3.4)."""
    first, end = units.winter_days(winter - 1)
    months = ContractMonth.objects.binding().filter(month__gte=first, month__lt=end)
    latest = months.order_by("contract", "-month").distinct("contract").values_list("points", "barred")
    return {point: reason for names, reason in latest if reason for point in names}


def bounds(month: date) -> tuple[datetime, datetime]:
    return quarters.midnight(month), quarters.midnight(calendar.add_months(month, 1))


@dataclass
class Month:
    statements: list[ContractMonth] = field(default_factory=list)
    lines: list[ReserveLine] = field(default_factory=list)
    controls: list[DeliveryControl] = field(default_factory=list)


def settle(book: Book, run: Run) -> Month:
    """What is missing is named for every contract at once."""
    month, faults = Month(), []
    for contract in book.contracts.values():
        if not contract.covers(units.winter_of(run.period)):
            continue
        if contract.unit not in book.units:
            detail = f"{contract.contract} names no plant or portfolio, so it has no statement."
            book.flag(contract.contract, "no_unit", detail, contract.party_id)
            continue
        try:
            _add(month, Sheet(run, Terms(book, contract)))
        except PortalError as error:
            faults.append(f"{contract.contract}: {error}")
    if faults:
        raise PortalError("\n".join(faults))
    return month


def _controls_before(run: Run, contract: str) -> list[DeliveryControl]:
    """The winter's, after the failures with which earlier winters ended. Nothing has made those good."""
    own = DeliveryControl.objects.filter(contract=contract)
    earlier = own.filter(run__in=run.arguments.get("earlier_winters", ())).order_by("-start")
    failures = list(takewhile(lambda each: each.penalised, earlier))
    return [*reversed(failures), *own.filter(run__in=run.arguments["winter"]).order_by("start")]


def _add(month: Month, sheet: Sheet) -> None:
    run, terms, contract = sheet.run, sheet.terms, sheet.terms.contract
    start, end = bounds(run.period)
    called = [each for each in terms.activations if start <= each.start < end and each.notified_at]
    controls = [found for each in called if (found := deliveries.Settler(sheet, each).settle())]
    activation_lines, sheet.lines = sheet.lines, []
    winter = [*_controls_before(run, contract.contract), *controls]
    if contract.kind == units.SGR:
        available, reason = availability.plant(sheet, start, end, winter), ""
    else:
        available, reason = availability.portfolio(sheet, start, end, winter)
    sheet.lines += activation_lines
    penalties = _capped(sheet)
    replaced = ContractMonth.objects.filter(run=run.arguments["replaces"], contract=contract.contract).first()
    month.lines += sheet.lines
    month.controls += controls
    month.statements.append(
        ContractMonth(
            run=run,
            audience=[contract.party_id],
            month=run.period,
            contract=contract.contract,
            party=contract.party_id,
            kind=contract.kind,
            w=contract.w,
            available_w=available,
            penalties_cents=penalties,
            amount_cents=sum(line.amount_cents for line in sheet.lines),
            earlier_cents=replaced.amount_cents if replaced else None,
            barred=reason,
            points=[point.name for point in terms.book.points(contract.unit)],
        )
    )


def _capped(sheet: Sheet) -> int:
    """The penalties that are billed (5.2.5, 6.2.4 and 6.3.4)."""
    run, contract = sheet.run, sheet.terms.contract
    stated = ContractMonth.objects.filter(run__in=run.arguments["winter"], contract=contract.contract)
    earlier = dict(stated.values_list("month", "penalties_cents"))
    for gap in (each for each in earlier_months(run.period) if each not in earlier):
        sheet.flag(
            "month_not_published",
            f"{gap:%Y-%m} has no statement, so its penalties and sanctions are not counted.",
        )
    penalties = -sum(line.amount_cents for line in sheet.lines if line.item in PENALTIES)
    winter_pay = units.pay(
        contract.w * units.winter_quarters(units.coming_winter(run.period)), contract.reservation_cents
    )
    if excess := control.over_the_cap(penalties, sum(earlier.values()), winter_pay):
        section = "6.2.4" if contract.kind == units.SGR else "6.3.4"
        sheet.lump(Item.CAP, section, excess, "A winter's penalties never exceed its reservation pay.")
    return penalties - excess
