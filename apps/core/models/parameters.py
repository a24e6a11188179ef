import re

from django.db import models

from apps.core.models.actors import Actor
from apps.core.models.facts import Fact, one_version
from apps.core.models.parties import MARKETS


class ParameterValue(Fact):
    name = models.CharField(max_length=100)
    valid_from = models.DateField()
    value = models.TextField()

    class Meta(Fact.Meta):
        constraints = [one_version("parameter", "name", "valid_from")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> models.Q:
        """A market's parameters are its rules, and open to the parties in it.

        `<market>.<name>.<party id>` is for that party and the market's staff alone.
        """
        member_of = "|".join(role.split("_")[0] for role in actor.roles)
        staff_of = "|".join(market for role, market in MARKETS.items() if role in actor.roles)
        own = rf"^({member_of})\.[^.]+(\.{re.escape(actor.party_id)})?$"
        return models.Q(name__regex=own) | models.Q(name__regex=rf"^({staff_of})\.")
