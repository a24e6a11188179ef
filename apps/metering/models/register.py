"""The register: networks, their metering points, who supplies them, and what their meters read."""

from typing import Any

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateRangeField, RangeOperators
from django.db import models
from django.db.models import Exists, F, Func, OuterRef, Q, Value
from django.db.models.functions import Reverse, Upper

from apps.core.models import EVERYTHING, NOTHING, Actor, Fact, Party, Role, append_only, one_version


def party_key(**options: Any) -> Any:
    return models.ForeignKey(Party, models.PROTECT, related_name="+", **options)


class GasFact(Fact):
    staff = (Role.GAS_CLEARING,)

    class Meta(Fact.Meta):
        abstract = True

    @classmethod
    def for_the_market(cls, actor: Actor) -> Q:
        """What `belonging_to` answers for facts that everyone in the gas market may know."""
        roles = (Role.GAS_TSO, Role.GAS_DSO, Role.GAS_SUPPLIER, Role.GAS_INJECTOR, Role.REGULATOR)
        return EVERYTHING if actor.has_role(*roles) else NOTHING


class Network(GasFact):
    operator = party_key()
    historical_supplier = party_key()
    default_supplier = party_key(null=True)

    class Meta(GasFact.Meta):
        constraints = [one_version("network", "operator")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.for_the_market(actor)


class Contract(GasFact):
    """A Contrat d'Acheminement: a supplier's right to supply customers on a network."""

    number = models.CharField(max_length=60)
    network = party_key()
    supplier = party_key()

    class Meta(GasFact.Meta):
        constraints = [one_version("contract", "number")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(network=actor.party_id) | Q(supplier=actor.party_id)


class Point(models.Model):
    """A metering point's identity. All that can be corrected is in its details."""

    idpc = models.CharField(max_length=40, db_collation="C")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["idpc"], name="point_once")]
        indexes = [models.Index(Reverse("idpc"), name="point_by_its_end")]
        triggers = [append_only()]


class PointFact(GasFact):
    # Without a foreign key check, which would slow a large load: a point is never deleted.
    point = models.ForeignKey(
        Point, models.DO_NOTHING, related_name="%(class)s_set", db_index=False, db_constraint=False
    )

    class Meta(GasFact.Meta):
        abstract = True

    @classmethod
    def on_network_of(cls, actor: Actor) -> Q:
        # Asking only what the role can match spares PostgreSQL a scan of the whole register.
        if Role.GAS_DSO not in actor.roles:
            return NOTHING
        return Q(
            Exists(PointDetails.objects.current().filter(point=OuterRef("point"), network=actor.party_id))
        )

    @classmethod
    def supplied_by(cls, actor: Actor, on: str = "") -> Q:
        """Rows of points that the actor supplies or supplied; with `on`, only those dated in its time."""
        if Role.GAS_SUPPLIER not in actor.roles:
            return NOTHING
        supplies = Supply.objects.current().filter(point=OuterRef("point"), supplier=actor.party_id)
        if on:
            supplies = supplies.filter(Q(end=None) | Q(end__gte=OuterRef(on)), start__lte=OuterRef(on))
        return Q(Exists(supplies))

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.on_network_of(actor)


class PointDetails(PointFact):
    network = party_key(db_index=False, db_constraint=False)
    kind = models.CharField(max_length=20)
    profile = models.CharField(max_length=2, blank=True)
    annual_wh = models.BigIntegerField(null=True)
    meter_number = models.CharField(max_length=60, blank=True)
    meter_digits = models.PositiveSmallIntegerField(null=True)
    access_contract = models.CharField(max_length=60, blank=True)

    class Meta(PointFact.Meta):
        constraints = [one_version("point_details", "point")]
        indexes = [
            models.Index(fields=["kind"], condition=~Q(kind="profiled"), name="point_not_profiled"),
            models.Index(Upper("meter_number"), name="point_meter"),
        ]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        own = Q(network=actor.party_id) if Role.GAS_DSO in actor.roles else NOTHING
        return own | cls.supplied_by(actor)


class Supply(PointFact):
    supplier = party_key(db_index=False, db_constraint=False)
    start = models.DateField()
    end = models.DateField(null=True)

    class Meta(PointFact.Meta):
        constraints = [
            one_version("supply", "point", "start"),
            models.CheckConstraint(condition=Q(end=None) | Q(end__gt=F("start")), name="supply_has_a_day"),
            ExclusionConstraint(
                name="one_supplier_a_day",
                condition=Q(retired=None),
                expressions=[
                    # A range of one number needs no btree_gist, which the embedded PostgreSQL lacks.
                    (
                        Func(
                            *("point", "point", Value("[]")),
                            function="int8range",
                            output_field=BigIntegerRangeField(),
                        ),
                        RangeOperators.OVERLAPS,
                    ),
                    (
                        Func("start", "end", function="daterange", output_field=DateRangeField()),
                        RangeOperators.OVERLAPS,
                    ),
                ],
            ),
        ]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        own = Q(supplier=actor.party_id) if Role.GAS_SUPPLIER in actor.roles else NOTHING
        return own | cls.on_network_of(actor)


class Reading(PointFact):
    """A meter's index at the start of a gas day."""

    date = models.DateField()
    litres = models.BigIntegerField()
    rollover = models.BooleanField(default=False)
    correction_factor = models.BigIntegerField()
    pcs = models.BigIntegerField()
    received_on = models.DateField()
    new_meter_litres = models.BigIntegerField(null=True, help_text="The index of a meter fitted on that day")

    class Meta(PointFact.Meta):
        constraints = [one_version("reading", "point", "date")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return cls.on_network_of(actor) | cls.supplied_by(actor, on="date")


class BiogasRight(PointFact):
    supplier = party_key()
    valid_from = models.DateField()
    percent = models.BigIntegerField()

    staff = (Role.GAS_CLEARING, Role.MINISTRY)  # type: ignore[assignment]

    class Meta(PointFact.Meta):
        constraints = [one_version("biogas_right", "point", "valid_from", "supplier")]

    @classmethod
    def belonging_to(cls, actor: Actor) -> Q:
        return Q(supplier=actor.party_id)
