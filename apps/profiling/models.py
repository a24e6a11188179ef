"""Temperatures, the matrices of the standard profiles, and the later profiles of points."""

from django.db import models
from django.db.models import Q

from apps.core.models import EVERYTHING, NOTHING, Actor, Role, one_version
from apps.metering.models import GasFact, PointFact
from apps.profiling.rules import keys


class Temperature(GasFact):
    date = models.DateField()
    celsius = models.BigIntegerField(help_text="The day's mean, in millionths")

    class Meta(GasFact.Meta):
        constraints = [one_version("temperature", "date")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        """The audience of Gas Code 3.5.2."""
        return EVERYTHING if actor.has_role(Role.GAS_SUPPLIER, Role.GAS_TSO, Role.GAS_DSO) else NOTHING


class ProfileRow(GasFact):
    """One row of a matrix, with its keys in `h01` to `h24`."""

    profile = models.CharField(max_length=2)
    valid_from = models.DateField()
    row = models.CharField(max_length=20)

    class Meta(GasFact.Meta):
        constraints = [one_version("profile_row", "profile", "valid_from", "row")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.for_the_market(actor)


for _hour in keys.HOURS:
    ProfileRow.add_to_class(_hour, models.BigIntegerField())


class PointProfile(PointFact):
    profile = models.CharField(max_length=2)
    valid_from = models.DateField()

    class Meta(PointFact.Meta):
        constraints = [one_version("point_profile", "point", "valid_from")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.on_network_of(actor) | cls.supplied_by(actor, on="valid_from")
