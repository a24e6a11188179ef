"""What the reserve's pages and steps share: finding a party's own things, and charts."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any

from django.http import Http404
from rest_framework import serializers

from apps.core.models import Actor, Fact
from apps.core.rules.amounts import Ints
from apps.reserve.models import Activation, Contract, Need, Outage, Plant, Portfolio, Trigger
from apps.reserve.rules.units import MW


class ReserveAnswer(serializers.Serializer):
    name = serializers.CharField(source="*")
    url = serializers.CharField(source="get_absolute_url")


def finder(*models: type[Fact]) -> Callable[..., Any]:
    """Finds what an actor may see by the route's arguments, which are named after columns."""

    def find(actor: Actor, **key: Any) -> Any:
        for model in models:
            if found := model.objects.current().visible_to(actor).filter(**key).order_by("id").first():
                return found
        raise Http404

    return find


find_unit, find_tender, find_contract = finder(Plant, Portfolio), finder(Need), finder(Contract)
find_activation, find_trigger, find_outage = finder(Activation), finder(Trigger), finder(Outage)


def chart(start: datetime, series: Mapping[str, Sequence[int | None] | Ints]) -> dict[str, Any]:
    """Quarter-hours of W, by their labels."""
    return {
        "unit": "MW",
        "times": [start.timestamp() + 900 * at for at in range(max(map(len, series.values())))],
        "series": [
            {"label": label, "kind": "step", "values": [None if w is None else int(w) / MW for w in values]}
            for label, values in series.items()
        ],
    }
