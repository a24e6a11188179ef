"""What a TSO sends about its grid. Each changes only its own."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from apps.core.models import Role
from apps.core.rules.amounts import HUNDRED_PERCENT
from apps.exchange.rules import fields, markup
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Kind, Receipt
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.flowbased.files.common import (
    CNEC,
    DIRECTION,
    FROM,
    HOUR,
    HUB,
    MW,
    POSITIVE_MW,
    REASON,
    TSO,
    UNTIL,
    GridElement,
    Name,
    optional,
)
from apps.flowbased.models import (
    Adjustment,
    Branch,
    Contingency,
    ExternalLimit,
    FlowError,
    RemedialAction,
    ShiftKey,
)
from apps.flowbased.rules import grid, gsk_documents, shift_keys, ucte
from apps.flowbased.services import storing

_FROM_TSOS: dict[str, Any] = {"senders": (Role.TSO,), "staff": ()}


@dataclass(frozen=True, kw_only=True)
class GridModels(Kind):
    def has_name(self, file_name: str) -> bool:
        return file_name.lower().endswith((".uct", ".ucte"))

    def resemblance(self, head: bytes) -> int:
        return 3 * ucte.resembles(head)

    def is_dated_by_name(self, head: bytes) -> bool:
        return True

    def take(self, data: bytes, receipt: Receipt) -> str:
        return storing.store_grid_model(data, receipt)

    def blank(self) -> bytes:
        return b"##C 2007.05.01\n##N\n##ZBE\n##L\n##T\n##R\n"

    def reference(self) -> dict[str, Any]:
        return {"file_name": "20160806_0930_2D6_BE0.uct, 2016-08-06_BE.uct"}


@dataclass(frozen=True, kw_only=True)
class ShiftKeys(TableKind):
    def resemblance(self, head: bytes) -> int:
        return 10 if markup.root_name(head) in gsk_documents.ROOTS else super().resemblance(head)

    def take(self, data: bytes, receipt: Receipt) -> str:
        if not markup.root_name(data[:10_000]):
            return super().take(data, receipt)
        rows = pd.DataFrame(map(asdict, gsk_documents.read(data))).astype({"factor": "Int64"})
        del rows["of_load"]
        receipt.subject = self.name
        return str(storing.store_key_document(rows.assign(tso=receipt.by.party_id, withdrawn=False), receipt))


MODELS = kinds.register(
    GridModels(
        name="flowbased_grid",
        title="Grid models",
        about="A UCTE model of one TSO's grid or of the whole region, for the hour or the day "
        "in its name. The "
        "models of an hour are merged at their X nodes. This needs the extra `grid`.",
        section="Flow-Based 4.1.5 and 4.2.1",
        position=82,
        **_FROM_TSOS,
    )
)

SHIFT_KEYS = kinds.register(
    ShiftKeys(
        name="flowbased_shift_keys",
        title="Generation shift keys",
        about="Who produces a change in a hub's net position. GSKDocument and "
        "GLSK_MarketDocument load as they are.",
        section="Flow-Based 4.1.7",
        position=82,
        columns=(
            Column("hub", HUB),
            FROM,
            UNTIL,
            Column(
                "basis", fields.Choice(shift_keys.BASES), "A fixed factor, or pro rata of generation or load."
            ),
            optional("node", GridElement(20), "Empty for every node of the hub."),
            optional("factor", gsk_documents.FACTOR, "", None),
            optional(
                "share",
                gsk_documents.SHARE,
                "This TSO's and basis's part of the hub's change.",
                HUNDRED_PERCENT,
            ),
            TSO,
            WITHDRAWN,
        ),
        key=storing.SHIFT_KEY,
        model=ShiftKey,
        store=storing.store_shift_keys,
        **_FROM_TSOS,
    )
)

CONTINGENCIES = kinds.register(
    TableKind(
        name="flowbased_contingencies",
        title="Contingencies",
        about="A row for each element that a contingency takes out.",
        section="Flow-Based 4.1.1",
        position=82,
        columns=(
            Column("contingency", Name()),
            optional("kind", fields.Choice(grid.OUTAGES), "By default, branch.", "branch"),
            Column("element", GridElement(40)),
            TSO,
            WITHDRAWN,
        ),
        key=("contingency", "kind", "element"),
        model=Contingency,
        store=storing.owned(Contingency, "contingency", "kind", "element", name="contingency"),
        **_FROM_TSOS,
    )
)

BRANCHES = kinds.register(
    TableKind(
        name="flowbased_branches",
        title="Critical branches",
        about="A branch in one situation. A row with a later start takes over, as for a season's Imax.",
        section="Flow-Based 4.1.1 to 4.1.3",
        position=83,
        columns=(
            Column("cnec", Name()),
            FROM,
            UNTIL,
            optional("branch", GridElement(40), "Needed with a grid model. Direct is from its first node."),
            optional("contingency", Name(), "Empty for the intact grid."),
            optional("direction", DIRECTION, "By default, both.", "both"),
            Column("imax_a", fields.Number(0, 1, 10**6, "A", rounded=True)),
            Column("kv", fields.Number(3, 1, 1500, "kV"), stored="volts"),
            optional("frm_mw", POSITIVE_MW, "Empty to take it from flowbased_flow_errors.", None, "frm_w"),
            optional("frm_reason", REASON, "Why the FRM differs from what the observed errors give."),
            optional("keep_reason", REASON, "Keeps the branch in the domain when it is under the threshold."),
            optional("eic", fields.Code("an EIC", upper=True), ""),
            optional("location", Name(90), "Its hub or border. By default, from the grid model."),
            TSO,
            WITHDRAWN,
        ),
        key=("cnec", "start"),
        model=Branch,
        store=storing.owned(Branch, "cnec", "start", name="cnec"),
        **_FROM_TSOS,
    )
)

REMEDIAL_ACTIONS = kinds.register(
    TableKind(
        name="flowbased_remedial_actions",
        title="Remedial actions",
        about="Applied to the grid model when that critical branch is calculated.",
        section="Flow-Based 4.1.6",
        position=84,
        columns=(
            CNEC,
            FROM,
            UNTIL,
            Column("kind", fields.Choice(grid.ACTIONS)),
            Column("element", GridElement(40)),
            optional(
                "value",
                fields.Number(6, -(10**5), 10**5),
                "The tap position, or the MW more to inject.",
                None,
            ),
            WITHDRAWN,
        ),
        key=("cnec", "start", "kind", "element"),
        model=RemedialAction,
        store=storing.of_branches(
            RemedialAction, "cnec", "start", "kind", "element", check=storing.check_actions
        ),
        **_FROM_TSOS,
    )
)

FLOW_ERRORS = kinds.register(
    TableKind(
        name="flowbased_flow_errors",
        title="Predicted and observed flows",
        about="The errors from which a branch's reliability margin follows.",
        section="Flow-Based 4.1.8",
        position=84,
        columns=(
            CNEC,
            HOUR,
            Column(
                "predicted_mw",
                MW,
                "The model's flow, at the exchanges that took place.",
                stored="predicted_w",
            ),
            Column("observed_mw", MW, stored="observed_w"),
            WITHDRAWN,
        ),
        key=("cnec", "start"),
        model=FlowError,
        store=storing.of_branches(FlowError, "cnec", "start"),
        **_FROM_TSOS,
    )
)

ADJUSTMENTS = kinds.register(
    TableKind(
        name="flowbased_adjustments",
        title="Final adjustments",
        about="A final adjustment value or an exclusion from the minimum RAM, with the reason "
        "for the regulator.",
        section="Flow-Based 4.1.4 and 4.2.5",
        position=84,
        columns=(
            HOUR,
            CNEC,
            optional("direction", DIRECTION, "By default, both.", "both"),
            Column("fav_mw", MW, "Positive reduces the margin.", "fav_w", may_be_empty=True, default=0),
            optional("no_min_ram", fields.YesNo(), "1 lets the margin fall under the minimum.", False),
            Column("reason", REASON),
            WITHDRAWN,
        ),
        key=("start", "cnec", "direction"),
        model=Adjustment,
        store=storing.of_branches(Adjustment, "start", "cnec", "direction"),
        **_FROM_TSOS,
    )
)

EXTERNAL_LIMITS = kinds.register(
    TableKind(
        name="flowbased_external_limits",
        title="External constraints",
        about="A limit on a hub's net position in the region, long-term nominations included.",
        section="Flow-Based 4.1.9",
        position=84,
        columns=(
            Column("hub", HUB),
            Column("direction", fields.Choice(("import", "export"))),
            FROM,
            UNTIL,
            Column("mw", POSITIVE_MW, stored="limit_w"),
            optional("reason", REASON, ""),
            TSO,
            WITHDRAWN,
        ),
        key=("hub", "direction", "start", "tso"),
        model=ExternalLimit,
        store=storing.owned(ExternalLimit, "hub", "direction", "start", "tso"),
        **_FROM_TSOS,
    )
)
