"""What the GRT supplies for the Clearing to make available (Gas Code 3.5.2). No calculation reads it."""

from django.db import models

from apps.core.models import Role, one_version
from apps.metering.models import GasFact, party_key


class FromTheGRT(GasFact):
    """Suppliers read it as a publication, and not as a table."""

    staff = (Role.GAS_CLEARING, Role.GAS_TSO)  # type: ignore[assignment]

    class Meta(GasFact.Meta):
        abstract = True


class CapacityReservation(FromTheGRT):
    month = models.DateField()
    shipper = party_key()
    point = models.CharField(max_length=20)
    wh_per_hour = models.BigIntegerField()

    class Meta(FromTheGRT.Meta):
        constraints = [one_version("capacity_reservation", "month", "shipper", "point")]


class ZoneNomination(FromTheGRT):
    start = models.DateTimeField()
    wh = models.BigIntegerField()

    class Meta(FromTheGRT.Meta):
        constraints = [one_version("zone_nomination", "start")]


class ZoneRenomination(FromTheGRT):
    start = models.DateTimeField()
    taken_at = models.DateTimeField()
    wh = models.BigIntegerField(help_text="The change")

    class Meta(FromTheGRT.Meta):
        constraints = [one_version("zone_renomination", "start", "taken_at")]


class ZoneConsumption(FromTheGRT):
    start = models.DateTimeField()
    wh = models.BigIntegerField()

    class Meta(FromTheGRT.Meta):
        constraints = [one_version("zone_consumption", "start")]


class ZoneBalance(FromTheGRT):
    date = models.DateField()
    price = models.BigIntegerField(help_text="Millionths of EUR/MWh")
    wh = models.BigIntegerField()
    hi_cents = models.BigIntegerField()
    ci_cents = models.BigIntegerField()
    di_cents = models.BigIntegerField()

    class Meta(FromTheGRT.Meta):
        constraints = [one_version("zone_balance", "date")]
