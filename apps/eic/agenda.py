from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext as _

from apps.core.models import Actor
from apps.core.services import agenda
from apps.eic.models import OFFICE, Request


@agenda.source
def queue(actor: Actor, at: datetime) -> Iterator[agenda.Todo]:
    if actor.has_role(OFFICE):
        for request in Request.objects.open():
            url, detail = request.get_absolute_url(), f"{request.code} · {request.long_name}"
            if request.state == Request.State.RECEIVED:
                yield agenda.Todo(_("Act on an EIC request"), url, request.due_on, detail)
            else:
                yield agenda.Todo(_("Record ENTSO-E's answer"), url, None, detail)
