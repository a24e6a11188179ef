"""The yearly review of the guarantees (Balance Manual 6.5.6, 6.5.9)."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any

from django import forms
from django.urls import reverse

from apps.contracts.models import Call, Guarantee, Perimeter, Review
from apps.contracts.rules.guarantees import State
from apps.contracts.services import cover, settled
from apps.contracts.services.cover import Assessor, Cover
from apps.core.models import Role
from apps.core.rules import amounts, calendar, sheets
from apps.core.rules.errors import PortalError
from apps.core.services import notices
from apps.runs.models import Run
from apps.runs.rules import Flagged
from apps.runs.services import registry
from apps.runs.services.options import DayField
from apps.runs.services.registry import Calculation, File, Job, Order, Progress

NAME = "guarantees"


class ReviewOptions(forms.Form):
    year = forms.IntegerField(min_value=2000, max_value=2199, help_text="the year reviewed, like 2025")
    on = DayField(
        label="Day",
        required=False,
        help_text=(
            "the day whose deposits count, like 2025-01-15; by default, the year's day nearest to today"
        ),
    )


class GuaranteesJob(Job):
    name = NAME
    help = "Reviews each perimeter's bank guarantee against the amount required for a year."
    staff = Role.POWER_COORDINATOR
    form = ReviewOptions
    review_template = "contracts/review.html"

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        year = options["year"]
        first = date(year, 1, 1)
        day = options.get("on") or min(max(calendar.local(at).date(), first), date(year, 12, 31))
        if day.year != year:
            raise PortalError(f"{day} is not a day of {year}.")
        # Settled volumes are results and not facts, so the run keeps them.
        volumes = {
            eic: {month.isoformat(): int(wh) for month, wh in months.items()}
            for eic, months in settled.volumes(year - 1).items()
        }
        return Order(f"Guarantees, {year}", first, "", {"day": day.isoformat(), "volumes": volumes})

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        assessor = _assessor(run)
        perimeters = assessor.market.during(run.period, date(run.period.year + 1, 1, 1))
        covers = [assessor.cover(each, _nearest_active(each, assessor.day)) for each in perimeters]
        rows = [
            (
                each.perimeter.eic,
                amounts.eur(each.required_cents),
                amounts.eur(each.deposited_cents),
                each.state.value,
            )
            for each in covers
        ]
        read = (model.objects.as_of(run.revision) for model in (Perimeter, Guarantee, Call))
        return Calculation(
            files=[
                File(
                    "guarantees.csv",
                    sheets.as_csv(["perimeter", "required_eur", "deposited_eur", "state"], rows),
                )
            ],
            flags=list(_flags(assessor, covers)),
            results=[_result(run, each) for each in covers],
            sources={id for facts in read for id in facts.values_list("added_id", flat=True)},
            parameters=assessor.parameters.used,
        )

    def publish(self, run: Run, at: datetime) -> None:
        for each in Review.objects.filter(run=run, state__in=[State.MISSING, State.REVIEW]):
            notices.notify(
                [each.party_id],
                "Guarantee to be adapted",
                f"The review of {run.period.year} requires {amounts.eur(each.required_cents)} EUR for "
                f"{each.perimeter}, "
                f"and {amounts.eur(each.deposited_cents)} EUR are deposited (Balance Manual 6.5.9).",
                url=reverse("perimeter", args=[each.perimeter]),
                at=at,
            )

    def review(self, run: Run) -> dict[str, Any]:
        rows = list(Review.objects.filter(run=run))
        tally = Counter(each.state for each in rows)
        return {
            "reviews": [(each, cover.STATES[each.state]) for each in rows],
            "tally": dict(tally),
            "assessor": _assessor(run),
        }


def _assessor(run: Run) -> Assessor:
    volumes = {
        eic: {date.fromisoformat(month): wh for month, wh in months.items()}
        for eic, months in run.arguments["volumes"].items()
    }
    return Assessor(date.fromisoformat(run.arguments["day"]), run.revision, volumes)


def _nearest_active(perimeter: Perimeter, day: date) -> date:
    return min(max(day, perimeter.start), (perimeter.end or date.max) - calendar.DAY)


def _result(run: Run, found: Cover) -> Review:
    return Review(
        run=run,
        audience=[found.perimeter.party_id],
        perimeter=found.perimeter.eic,
        party_id=found.perimeter.party_id,
        volume_wh=found.volume_wh,
        basis=found.basis,
        required_cents=found.required_cents,
        deposited_cents=found.deposited_cents,
        state=found.state.value,
    )


def _flags(assessor: Assessor, covers: list[Cover]) -> Iterator[Flagged]:
    year = assessor.day.year
    if assessor.lacks_index:
        detail = (
            f"power.statec_index has no value for {year}, so {assessor.tariff.index} is used "
            "(Balance Manual 6.5.6)."
        )
        yield Flagged(
            str(year), "index_missing", detail, tuple(sorted({each.perimeter.party_id for each in covers}))
        )
    for each in (each for each in covers if each.state != State.EXEMPT):
        eic, audience = each.perimeter.eic, (each.perimeter.party_id,)
        if each.basis == cover.ESTIMATED:
            yield Flagged(
                eic,
                "volume_estimated",
                f"{year - 1} is not settled in full, so the estimate is used.",
                audience,
            )
        elif each.basis == cover.UNKNOWN:
            yield Flagged(
                eic,
                "volume_missing",
                "It has no settled year and no estimate, so the floor is used.",
                audience,
            )


registry.register(GuaranteesJob())
