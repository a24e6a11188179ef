"""What the TSOs bring to the capacity calculation. They share it with each other and with the regulator."""

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from apps.core.models import Fact, Party, Role, one_version
from apps.exchange.models import Blob
from apps.runs.models import Run


class Shared(Fact):
    staff = (Role.TSO, Role.REGULATOR)

    class Meta(Fact.Meta):
        abstract = True


class Constraint(Shared):
    """A row of a final domain that was calculated elsewhere."""

    start = models.DateTimeField()
    cnec = models.CharField(max_length=200)
    ram_w = models.BigIntegerField()
    ptdfs = models.TextField(help_text="Each hub and its PTDF in billionths, like BE=70630000 DE=0")

    class Meta(Shared.Meta):
        constraints = [one_version("flowbased_constraint", "start", "cnec")]


class ReferenceFlow(Shared):
    """The load flow's result for a critical branch, where another tool than pypowsybl gave it."""

    start = models.DateTimeField()
    cnec = models.CharField(max_length=200)
    fref_w = models.BigIntegerField()
    ptdfs = models.TextField()

    class Meta(Shared.Meta):
        constraints = [one_version("flowbased_flow", "start", "cnec")]


class Border(Shared):
    start = models.DateTimeField()
    source = models.CharField(max_length=40)
    sink = models.CharField(max_length=40)
    lta_w = models.BigIntegerField()
    ltn_w = models.BigIntegerField()
    extra_w = models.BigIntegerField(null=True)
    reference_w = models.BigIntegerField(null=True)

    class Meta(Shared.Meta):
        constraints = [
            one_version("flowbased_border", "start", "source", "sink"),
            models.CheckConstraint(
                condition=Q(ltn_w__gte=0, ltn_w__lte=F("lta_w")), name="flowbased_nominated_within_rights"
            ),
        ]


class Standing(Shared):
    """Holds from `start` until `end`, or until a later row of its kind takes over."""

    start = models.DateTimeField()
    end = models.DateTimeField(null=True)
    tso = models.CharField(max_length=40, blank=True)

    class Meta(Shared.Meta):
        abstract = True


class GridModel(Standing):
    zones = models.CharField(max_length=200)
    name = models.CharField(max_length=255)
    blob = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    class Meta(Standing.Meta):
        constraints = [one_version("flowbased_model", "start", "end", "tso", "zones")]


class ShiftKey(Standing):
    hub = models.CharField(max_length=40)
    basis = models.CharField(max_length=10)
    node = models.CharField(max_length=20, blank=True)
    factor = models.BigIntegerField(null=True, help_text="In billionths")
    share = models.BigIntegerField(help_text="In millionths of a percent")

    class Meta(Standing.Meta):
        constraints = [one_version("flowbased_shift_key", "hub", "start", "tso", "basis", "node")]


class Direction(models.TextChoices):
    BOTH = "both", _("both")
    DIRECT = "direct", _("direct")
    OPPOSITE = "opposite", _("opposite")


class Branch(Standing):
    """A critical branch in one situation: a CNEC."""

    cnec = models.CharField(max_length=200)
    branch = models.CharField(max_length=40, blank=True)
    contingency = models.CharField(max_length=200, blank=True)
    direction = models.CharField(max_length=10)
    imax_a = models.IntegerField()
    volts = models.IntegerField()
    frm_w = models.BigIntegerField(null=True)
    frm_reason = models.TextField(blank=True)
    keep_reason = models.TextField(blank=True)
    eic = models.CharField(max_length=40, blank=True)
    location = models.CharField(max_length=90, blank=True)

    class Meta(Standing.Meta):
        constraints = [one_version("flowbased_branch", "cnec", "start")]


class Contingency(Shared):
    """One of the elements that a contingency takes out."""

    contingency = models.CharField(max_length=200)
    tso = models.CharField(max_length=40, blank=True)
    kind = models.CharField(max_length=10)
    element = models.CharField(max_length=40)

    class Meta(Shared.Meta):
        constraints = [one_version("flowbased_contingency", "contingency", "kind", "element")]


class RemedialAction(Shared):
    cnec = models.CharField(max_length=200)
    start = models.DateTimeField()
    end = models.DateTimeField(null=True)
    kind = models.CharField(max_length=10)
    element = models.CharField(max_length=40)
    value = models.BigIntegerField(null=True, help_text="A tap position or MW, in millionths")

    class Meta(Shared.Meta):
        constraints = [one_version("flowbased_action", "cnec", "start", "kind", "element")]


class FlowError(Shared):
    cnec = models.CharField(max_length=200)
    start = models.DateTimeField()
    predicted_w = models.BigIntegerField()
    observed_w = models.BigIntegerField()

    class Meta(Shared.Meta):
        constraints = [one_version("flowbased_error", "cnec", "start")]


class Adjustment(Shared):
    """A final adjustment value, or an exclusion from the minimum RAM, for one hour."""

    start = models.DateTimeField()
    cnec = models.CharField(max_length=200)
    direction = models.CharField(max_length=10)
    fav_w = models.BigIntegerField()
    no_min_ram = models.BooleanField()
    reason = models.TextField()

    class Meta(Shared.Meta):
        constraints = [one_version("flowbased_adjustment", "start", "cnec", "direction")]


class ExternalLimit(Standing):
    hub = models.CharField(max_length=40)
    direction = models.CharField(max_length=10)
    limit_w = models.BigIntegerField()
    reason = models.TextField(blank=True)

    class Meta(Standing.Meta):
        constraints = [one_version("flowbased_limit", "hub", "direction", "start", "tso")]


class Step(models.TextChoices):
    QUALIFIED = "qualified", _("qualified")
    VERIFIED = "verified", _("verified")
    REJECTED = "rejected", _("rejected")


class Review(Shared):
    """A TSO's word on a day's domains. It holds for every run that gives the same ones."""

    day = models.DateField()
    digest = models.CharField(max_length=64)
    tso = models.ForeignKey(Party, models.PROTECT, related_name="+")
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    step = models.CharField(max_length=10, choices=Step)
    comment = models.TextField(blank=True)

    class Meta(Shared.Meta):
        constraints = [one_version("flowbased_review", "day", "digest", "tso")]
