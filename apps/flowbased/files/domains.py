"""Tables with a PTDF column for each hub, and the borders."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import pandas as pd

from apps.core.models import Actor, Role
from apps.core.rules import sheets
from apps.core.rules.words import quoted
from apps.core.services import facts
from apps.exchange.rules import cells, fields, tables
from apps.exchange.rules.problems import Findings, Refused, refusal
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.exchange.rules.text import simplified
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Receipt
from apps.exchange.services.tables import WITHDRAWN, TableKind, merge
from apps.flowbased.files.common import CNEC, HOUR, HUB, MW, POSITIVE_MW, SINK, SOURCE, Name, optional
from apps.flowbased.models import Border, Constraint, ReferenceFlow
from apps.flowbased.rules import hours, units
from apps.flowbased.services import storing

PTDF = fields.Number(units.PTDF_PLACES, -10, 10, rounded=True)
_ANY_HUB = Column(
    "ptdf_<hub>", PTDF, "One column for each hub, like ptdf_BE. Empty in an hour without that hub."
)
_RTE_COLUMNS = (
    Column("Id_day", fields.Number(0, 1, 366), stored="day"),
    Column("Period", fields.Number(0, 1, 25), stored="period"),
    Column("RAM", MW, stored="ram_w"),
    optional("Row", fields.Number(0, 0, 10**9), "", None, stored="row"),
)
_RTE_NAMES = [column.name for column in _RTE_COLUMNS if not column.may_be_absent]


def _hub_column(title: str, hub: str, line: int) -> Column:
    try:
        name = HUB.parse(re.sub(r"\s+", "_", hub.strip()), Style())
    except ValueError as error:
        raise refusal(str(error), line, title) from None
    return Column(title.strip(), PTDF, stored=f"ptdf_{name}", may_be_empty=True)


def _packed(rows: pd.DataFrame) -> pd.DataFrame:
    """One text in place of the hubs' columns."""
    columns = [name for name in rows.columns if name.startswith("ptdf_")]
    texts = [
        units.packed(
            {name[5:]: value for name, value in zip(columns, values, strict=True) if value is not pd.NA}
        )
        for values in zip(*(rows[name].tolist() for name in columns), strict=True)
    ]
    return rows.drop(columns=columns).assign(ptdfs=pd.Series(texts, index=rows.index, dtype="str"))


@dataclass(frozen=True, kw_only=True)
class PtdfTable(TableKind):
    """The file's header says which hubs it has."""

    def _fixed(self) -> list[Column]:
        return [column for column in self.columns if column is not WITHDRAWN]

    def _stored(self) -> Any:
        assert self.model is not None
        return self.model.objects.current()

    def _hubs(self) -> list[str]:
        sample = self._stored().order_by("start").distinct("start").values_list("ptdfs", flat=True)
        return sorted({hub for text in sample for hub in units.unpacked(text)})

    def take(self, data: bytes, receipt: Receipt) -> str:
        _, (line, titles) = cells.find_table(data, [column.name for column in self._fixed()], Findings())
        found = [(title, re.fullmatch(r"\s*ptdf[\s_.-]*(\S.*)", title, re.IGNORECASE)) for title in titles]
        hubs = {simplified(title): _hub_column(title, match[1], line) for title, match in found if match}
        if len(hubs) < 2:
            raise refusal(
                "The header needs a column for each hub, two at least, like ptdf_BE and ptdf_FR.", line
            )
        table = replace(self, columns=(*self.columns, *hubs.values()), store=self._store)
        return TableKind.take(table, data, receipt)

    def _store(self, rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
        assert self.model is not None
        return merge(self.model, _packed(rows), ["start", "cnec"], receipt, storing.check_ptdfs)

    @property
    def header(self) -> list[str]:
        return [*(column.name for column in self._fixed()), *(f"ptdf_{hub}" for hub in self._hubs())]

    def export(self, actor: Actor) -> Iterator[list[object]]:
        hubs, columns = self._hubs(), self._fixed()
        rows = self._stored().visible_to(actor).order_by("start", "id")
        for *values, text in rows.values_list(*(column.attribute for column in columns), "ptdfs").iterator():
            ptdfs = units.unpacked(text)
            yield [
                *(column.field.export(value) for column, value in zip(columns, values, strict=True)),
                *(PTDF.export(ptdfs[hub]) if hub in ptdfs else None for hub in hubs),
            ]

    def blank(self) -> bytes:
        return sheets.as_csv([*(column.name for column in self._fixed()), "ptdf_A", "ptdf_B", "ptdf_C"], [])

    def reference(self) -> dict[str, Any]:
        return super().reference() | {"columns": (*self._fixed(), _ANY_HUB, WITHDRAWN)}


@dataclass(frozen=True, kw_only=True)
class DomainTable(PtdfTable):
    """Also reads the layout of RTE's PTDF.csv, whose days are numbered from the date in the file's name."""

    def resemblance(self, head: bytes) -> int:
        return len(_RTE_NAMES) if _is_rte(head) else super().resemblance(head)

    def layout(self, data: bytes) -> TableKind:
        return replace(self, columns=_RTE_COLUMNS) if _is_rte(data) else self

    def is_dated_by_name(self, head: bytes) -> bool:
        return _is_rte(head)

    def take(self, data: bytes, receipt: Receipt) -> str:
        if not _is_rte(data):
            return super().take(data, receipt)
        findings = receipt.findings
        try:
            first = hours.day_in(receipt.name)
        except ValueError as error:
            raise refusal(str(error)) from None
        if first is None:
            raise refusal(
                "This layout numbers its days, and has no date. Put the date of day 1 in the "
                "file's name, like "
                "PTDF_2016-08-06.csv, or give `load` the option --day."
            )
        rows = tables.read(data, (*_RTE_COLUMNS, *_rte_hubs(data)), findings).rows
        starts = []
        for row in rows.itertuples():
            day = hours.of_day(date := first + hours.HOUR * 24 * (row.day - 1))
            if row.period > len(day):
                findings.add(
                    row.line, "Period", f"{quoted(str(row.period))} is beyond the {len(day)} hours of {date}."
                )
            starts.append(day[min(row.period, len(day)) - 1])
        findings.check()
        numbers = rows.groupby(["day", "period"]).cumcount() + 1
        rows = rows.assign(
            start=pd.Series(starts, dtype="datetime64[us, UTC]"),
            cnec="CB" + numbers.astype("str"),
            withdrawn=False,
        )
        # The rows have no names to be corrected by, so a file replaces its hours whole.
        self._stored().filter(start__in=set(starts)).update(retired=receipt.revision)
        receipt.subject, receipt.period = self.name, first
        counts = self._store(rows.drop(columns=["day", "period", "row"]), receipt)
        receipt.changes.counts = dict(vars(counts))
        return str(counts)


def _rte_hubs(data: bytes) -> list[Column]:
    """Every other column is a hub's, unless it has words and no figure, like one of remarks."""
    sheet, (line, titles) = cells.find_table(data, _RTE_NAMES, Findings())
    own = {"", *(simplified(column.name) for column in _RTE_COLUMNS)}
    texts = ["".join(column) for column in zip_longest(*(row for _, row in sheet.rows), fillvalue="")]
    remarks = {at for at, text in enumerate(texts) if text.strip() and not re.search(r"[\d#]", text)}
    hubs = [
        _hub_column(title, title, line)
        for at, title in enumerate(titles)
        if simplified(title) not in own and at not in remarks
    ]
    if len(hubs) < 2:
        raise refusal("The header needs a column for each hub, two at least, like BE and FR.", line)
    return hubs


def _is_rte(data: bytes) -> bool:
    try:
        return any(sheet.header(_RTE_NAMES)[0] == len(_RTE_NAMES) for sheet in cells.sheets(data, Findings()))
    except Refused:
        return False


DOMAINS = kinds.register(
    DomainTable(
        name="flowbased_domains",
        title="Flow-based domains",
        about="Final domains that were calculated elsewhere: their margins are what the "
        "long-term nominations "
        "leave. RTE's PTDF.csv loads too, with the date of its first day in its name.",
        section="Flow-Based 4.2.9",
        staff=(Role.TSO,),
        position=80,
        columns=(HOUR, Column("cnec", Name()), Column("ram", MW, stored="ram_w"), WITHDRAWN),
        key=("start", "cnec"),
        model=Constraint,
    )
)

FLOWS = kinds.register(
    PtdfTable(
        name="flowbased_flows",
        title="Reference flows and PTDFs",
        about="A load flow's results for the critical branches, in place of a grid model.",
        section="Flow-Based 4.2.3",
        staff=(Role.TSO,),
        position=84,
        columns=(
            HOUR,
            CNEC,
            Column("fref", MW, "In the direct sense, at the borders' reference programme.", stored="fref_w"),
            WITHDRAWN,
        ),
        key=("start", "cnec"),
        model=ReferenceFlow,
    )
)

BORDERS = kinds.register(
    TableKind(
        name="flowbased_borders",
        title="Flow-based borders",
        about="Each direction of each border, hour by hour, with its long-term rights.",
        section="Flow-Based 4.2.7 and 4.2.8",
        staff=(Role.TSO,),
        position=81,
        columns=(
            HOUR,
            SOURCE,
            SINK,
            Column("lta_mw", POSITIVE_MW, "The long-term allocations.", stored="lta_w"),
            Column("ltn_mw", POSITIVE_MW, "How much of them is nominated.", stored="ltn_w"),
            optional(
                "extra_mw", POSITIVE_MW, "What default parameters add to the allocations.", None, "extra_w"
            ),
            optional("reference_mw", MW, "The reference programme's exchange.", None, "reference_w"),
            WITHDRAWN,
        ),
        key=("start", "from", "to"),
        model=Border,
        check=storing.check_borders,
    )
)
