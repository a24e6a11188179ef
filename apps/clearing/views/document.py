"""A statement as PDF. At M+3 and M+15 it is the regularisation statement, with both stages."""

from django.utils.translation import gettext as _

from apps.clearing.models import Statement
from apps.clearing.services import published, statements
from apps.clearing.services.ledger import Ledger
from apps.clearing.templatetags.clearing import shown
from apps.core.models import Actor
from apps.core.rules import pdf
from apps.core.services.language import say
from apps.core.templatetags.portal import eur, kwh, when


def render(statement: Statement, actor: Actor) -> bytes:
    run, before, stage = statement.run, statements.earlier(statement), published.stage_of(statement.run)
    title = _("Regularisation statement") if run.arguments["baseline"] else _("Clearing statement")
    document = pdf.Document(
        title,
        subtitle=f"{statement.supplier.name} · {statement.month:%Y-%m} · {stage}",
        draft=not run.published_at,
    )
    document.facts(
        [
            (_("Supplier"), statement.supplier_id),
            (_("Run"), run.id),
            (_("Published"), when(run.published_at) or "–"),
            (_("Own load"), f"{kwh(statement.own_wh)} kWh"),
        ]
    )
    if statement.is_primary:
        lines = statements.lines(statement, before)
        rows = [(str(line.label), line.before, line.cents) for line in lines]
        rows.append((_("Balance"), sum(line.before for line in lines), statement.net_cents))
        energy = [
            (label, getattr(before, name, 0) or 0, getattr(statement, name))
            for label, name in ((_("Nominated"), "nominated_wh"), (_("Allocated"), "allocated_wh"))
        ]
        for heading, unit, write, figures in (
            (_("Amounts"), "EUR", eur, rows),
            (_("Energy"), "kWh", kwh, energy),
        ):
            header = [unit, str(stage)]
            cells = [[label, write(now)] for label, _was, now in figures]
            if earlier := statements.earlier_stage(statement):
                header = [unit, earlier, str(stage), _("Regularisation")]
                cells = [[label, write(was), write(now), write(now - was)] for label, was, now in figures]
            total = cells.pop() if unit == "EUR" else None
            document.heading(heading)
            document.table(header, cells, figures=range(1, len(header)), total=total)
        document.paragraph(
            _("A positive amount is paid to the supplier. The GRT issues the invoice."), small=True
        )
        days = Ledger(statement, actor).days()
        document.heading(_("Day by day"))
        document.table(
            [f"{column.label}\n{column.unit}" for column in days.columns],
            [[shown(value) for value in row] for row in days.rows()],
            figures=range(1, len(days.columns)),
            total=[_("Total"), *map(shown, days.totals()[1:])],
        )
    if flags := statements.flags(statement):
        document.heading(_("What was estimated or substituted"))
        document.table([_("Subject"), _("Detail")], [(say(flag.subject), say(flag.detail)) for flag in flags])
    return document.render()
