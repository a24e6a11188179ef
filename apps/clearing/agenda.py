"""What the Clearing and the network operators have to do this month."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from apps.clearing.models import Dispute, Outcome
from apps.clearing.services import board, published, watching
from apps.clearing.services.board import Board
from apps.core.models import Actor, Role
from apps.core.rules import calendar, gasdays
from apps.core.rules.gasdays import GasMonth
from apps.core.rules.words import listed
from apps.core.services import agenda
from apps.core.services.parameters import Parameters
from apps.quantity_splits.models import SupplierList
from apps.quantity_splits.services import timetable
from apps.runs.models import State


@agenda.source
def clearing(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if not actor.has_role(Role.GAS_CLEARING):
        return
    for stage in watching.current_stages(at):
        if not published.runs(stage).exists():
            own = Board(stage, actor, at)
            due, run = gasdays.start_of(own.results_due), own.runs.first()
            if run and run.state == State.REVIEW:
                yield agenda.Todo(f"Review and publish {stage.month} at {stage}", run.get_absolute_url(), due)
            else:
                yield agenda.Todo(f"Clear {stage.month} at {stage}", board.stage_url(stage), due)
    for dispute in Dispute.objects.filter(outcome=Outcome.OPEN).select_related("statement"):
        supplier, month = dispute.statement.supplier_id, calendar.month_name(dispute.statement.month)
        yield agenda.Todo(f"Answer the dispute of {supplier} on {month}", dispute.get_absolute_url())


@agenda.source
def files(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if not {Role.GAS_TSO, Role.GAS_DSO} & set(actor.roles):
        return
    for stage in watching.current_stages(at):
        lacking = defaultdict(list)
        for file in Board(stage, actor, at).files:
            # The list is due before the month, and a customer's curve need not be sent again.
            is_wanted = file.deadline > stage.month.first and (file.codes or not file.present)
            if file.party == actor.party_id and not file.received and is_wanted:
                lacking[file.due_at].append(file.file)
        for due, names in lacking.items():
            title = f"Send your files for {stage.month} at {stage}"
            yield agenda.Todo(title, board.stage_url(stage), due, f"Not yet received: {listed(names, 3)}.")
    coming = GasMonth(calendar.add_months(gasdays.day_of(at), 1))
    if Role.GAS_TSO in actor.roles and not SupplierList.objects.current().filter(month=coming.first).exists():
        due = timetable.of(coming, Parameters()).next_after(at)
        yield agenda.Todo(f"Send the list of suppliers for {coming}", reverse("upload"), due)
