"""Customers' personal details. No other table holds any, and nothing that is settled reads this one."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q

from apps.core.models import Actor, Revision
from apps.exchange.models import Message
from apps.metering.models import Supply
from apps.points.models.cases import AGREED, Case


class CustomerQuerySet(models.QuerySet["Customer"]):
    def visible_to(self, actor: Actor) -> Self:
        """A GRD sees its network's customers, and a supplier those of its own requests."""
        own = actor.party_id
        return self.all() if actor.is_operator else self.filter(Q(case__network=own) | Q(case__supplier=own))

    def supplied_at(self, point_id: int) -> Self:
        """The customers whose supply a process began at the point, the latest last."""
        begun = self.filter(case__point=point_id, case__state__in=AGREED, erased_at=None)
        return begun.order_by("case__day", "id")

    def with_use(self, since: date) -> Self:
        """With `in_use`: its case is open or recent, or the supply that it began hadn't ended by that day."""
        supplies = Supply.objects.current().filter(
            Q(end=None) | Q(end__gt=since),
            point=OuterRef("case__point"),
            supplier=OuterRef("case__supplier"),
            start=OuterRef("case__day"),
        )
        return self.annotate(
            in_use=~Q(case__next_step="") | Q(case__opened_at__date__gt=since) | Q(Exists(supplies))
        )


class Customer(models.Model):
    ADDRESS = ("floor", "building", "street", "street_number", "po_box", "postcode", "town")
    OWN = ("company", "contact", *ADDRESS, "phone", "email")
    DETAILS = (*OWN, "agent", "agent_phone", "agent_email")  # the agent is the supplier's contact

    case = models.OneToOneField(Case, models.PROTECT, related_name="customer")
    received = models.ForeignKey(
        Revision, models.PROTECT, related_name="+", help_text="The file that had them"
    )
    files = models.ManyToManyField(Message, related_name="+", help_text="Other files that hold them")
    erased_at = models.DateTimeField(null=True)

    objects = CustomerQuerySet.as_manager()


for _name in Customer.DETAILS:
    Customer.add_to_class(_name, models.CharField(max_length=200, blank=True))
