"""What waits for a party in the customer processes."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Count, Min
from django.urls import reverse
from django.utils.http import urlencode

from apps.core.models import Actor
from apps.core.services import agenda
from apps.points.models import Case, Entry, Review
from apps.points.services.processes import PROCESSES


@agenda.source
def waiting(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if actor.party is None:
        return
    groups = Case.objects.waiting_for(actor).values_list("process", "state", "next_step")
    for process, state, step, number, due, first in groups.annotate(Count("id"), Min("due_on"), Min("id")):
        query = urlencode({"process": process, "state": state})
        url = reverse("case", args=[first]) if number == 1 else f"{reverse('queue')}?{query}"
        yield agenda.Todo(f"{PROCESSES[process].title} ({number})", url, due, step)
    if held := Entry.objects.visible_to(actor).filter(state=Review.HELD).count():
        yield agenda.Todo("Review doubtful readings", reverse("entries"), detail=f"Readings: {held}.")
