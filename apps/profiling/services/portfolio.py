"""What a supplier needs, beside its readings, to profile its own points again as a run did."""

from django.db.models import Exists, OuterRef, Q

from apps.core.rules import sheets
from apps.core.rules.amounts import trimmed
from apps.metering.services.zone import Zone
from apps.profiling.models import PointProfile, ProfileRow, Temperature
from apps.profiling.rules import keys


def tables(supplier: str, zone: Zone) -> dict[str, bytes]:
    facts = zone.snapshot.facts
    days = facts(Temperature).order_by("date").values_list("date", "celsius")
    matrices = facts(ProfileRow).filter(valid_from__lt=zone.month.end).order_by("profile", "valid_from", "id")
    header = ["profile", "valid_from", "row", *keys.HOURS]
    return {
        "temperatures.csv": sheets.as_csv(
            ["date", "celsius"], ((day, trimmed(celsius, keys.CELSIUS_PLACES)) for day, celsius in days)
        ),
        "gas_profiles.csv": sheets.as_csv(
            header,
            (
                (*row[:3], *(trimmed(key, keys.KEY_PLACES) for key in row[3:]))
                for row in matrices.values_list(*header)
            ),
        ),
        "gas_point_profiles.csv": sheets.as_csv(
            ["idpc", "valid_from", "profile"], _later_profiles(supplier, zone)
        ),
    }


def _later_profiles(supplier: str, zone: Zone) -> list[tuple[object, ...]]:
    """Those that hold in the month, but for one that came after the customer had left."""
    supplies = zone.supplies().filter(
        Q(end=None) | Q(end__gt=OuterRef("valid_from")), supplier=supplier, point=OuterRef("point")
    )
    rows = (
        zone.snapshot.facts(PointProfile)
        .filter(Exists(supplies), valid_from__lt=zone.month.end)
        .order_by("point__idpc", "-valid_from")
        .values_list("point__idpc", "valid_from", "profile")
    )
    at_the_start = rows.filter(valid_from__lte=zone.month.first).distinct("point__idpc")
    return sorted([*at_the_start, *rows.filter(valid_from__gt=zone.month.first)])
