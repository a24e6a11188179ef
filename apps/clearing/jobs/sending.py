"""What the publication of a gas run sends, and to whom (Gas Code 2.3.5, tasks 15, 20 and 21)."""

from datetime import datetime

from apps.clearing.jobs import outputs
from apps.clearing.services import published
from apps.core.models import Role
from apps.exchange.services import archive, kinds, outbox
from apps.exchange.services.messages import MessageKind
from apps.metering.files.messages import SUPPLIER_CURVE
from apps.runs.models import Run


def send_results(run: Run, at: datetime) -> None:
    stage, clearing, grt = published.stage_of(run), run.arguments["clearing"], run.arguments["grt"]

    def send(name: str, data: bytes, kind: str, to: str, sender: str = clearing) -> None:
        if to:
            outbox.send(
                name,
                data,
                kind=kind,
                sender=sender or None,
                to=to,
                at=at,
                staff=[Role.GAS_CLEARING],
                period=run.period,
                summary=f"{stage.month}, {stage} ({stage.name})",
            )

    messages = [kind for kind in kinds.everything() if isinstance(kind, MessageKind)]
    for output in run.outputs.select_related("blob"):
        data, stem = archive.read(output.blob), output.name.removesuffix(".csv")
        kind = next((each for each in messages if each.has_name(output.name)), None)
        if kind is SUPPLIER_CURVE:
            supplier, network = output.audience
            send(output.name, data, SUPPLIER_CURVE.name, supplier, network)
        elif kind:
            for party in output.audience:
                send(output.name, data, kind.name, party)
        elif stem in ("allocations", "statement", "regularisation"):
            if grt in output.audience:
                send(f"{stem}_{stage.month.code}.csv", data, stem, grt)
            for supplier, own in outputs.by_supplier(data).items():
                send(f"{stem}_{supplier}_{stage.month.code}.csv", own, stem, supplier)
