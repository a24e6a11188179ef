"""The notice that suppliers get of new matrices (Gas Code 4.7)."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Max
from django.urls import reverse

from apps.core.models import Party, Role
from apps.core.rules import calendar
from apps.core.rules.words import listed
from apps.core.services import notices
from apps.core.services.parameters import Parameters
from apps.points import parameters
from apps.points.rules import deadlines
from apps.profiling.models import ProfileRow


@dataclass(frozen=True)
class Edition:
    profile: str
    valid_from: date
    published_on: date  # of its last correction
    notice_due: date | None  # a profile's first matrix needs no notice
    within_a_year: bool

    @property
    def short_notice(self) -> bool:
        return self.notice_due is not None and self.published_on > self.notice_due


def editions() -> list[Edition]:
    """The latest first."""
    known, found = Parameters(), []
    last: dict[str, date] = {}
    rows = ProfileRow.objects.current().values_list("profile", "valid_from").annotate(at=Max("added__at"))
    for profile, start, at in rows.order_by("valid_from", "-profile"):
        month = calendar.add_months(start, -known.get(parameters.MATRIX_NOTICE, start))
        due = deadlines.day_in(month, start.day) if profile in last else None
        soon = profile in last and start < deadlines.day_in(
            calendar.add_months(last[profile], 12), last[profile].day
        )
        found.append(Edition(profile, start, calendar.local(at).date(), due, soon))
        last[profile] = start
    return found[::-1]


def announce(at: datetime) -> list[date]:
    """Tells each supplier once of the matrices that are yet to hold. Gives the dates that were news."""
    today, coming, told = calendar.local(at).date(), defaultdict(list), []
    for each in editions():
        if each.notice_due and each.published_on <= today < each.valid_from:
            coming[each.valid_from].append(each)
    for day, own in coming.items():
        names = listed(each.profile for each in own)
        body = f"New matrices of {names} hold from {day}."
        if any(each.short_notice for each in own):
            body += " This is less notice than the Code asks for (Gas Code 4.7)."
        key = f"matrices:{day}:{max(each.published_on for each in own)}:{names}"
        suppliers = Party.objects.with_role(Role.GAS_SUPPLIER)
        if notices.notify(suppliers, "New standard profiles", body, url=reverse("profiles"), at=at, key=key):
            told.append(day)
    return told
