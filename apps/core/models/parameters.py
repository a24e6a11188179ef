from django.db import models

from apps.core.models.actors import Actor
from apps.core.models.facts import Fact, one_version


class ParameterValue(Fact):
    name = models.CharField(max_length=100)
    valid_from = models.DateField()
    value = models.TextField()

    class Meta(Fact.Meta):
        constraints = [one_version("parameter", "name", "valid_from")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> models.Q:
        """A market's parameters are its rules, and open to the parties in it."""
        return models.Q(name__regex=rf"^({'|'.join(role.split('_')[0] for role in actor.roles)})\.")
