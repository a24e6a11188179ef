"""The library, the prices of tenders and the regulator's report (Reserve Rules 7.2, 7.3 and 8)."""

from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction

from django.utils.translation import gettext_lazy as _

from apps.core.models import Role
from apps.reserve import models
from apps.reserve.publications.common import TOPIC, mega, mw
from apps.reserve.rules import units
from apps.reserve.services import documents, statements
from apps.runs.models import Run
from apps.transparency import declare
from apps.transparency.declare import Edition, Span


def _documents(at: datetime) -> Iterator[Edition]:
    found = models.Document.objects.current().order_by("-day", "-id")
    yield Edition(None, [(each.day, each.title, each.kind, each.file_url) for each in found])


LIBRARY = declare.Publication(
    slug="reserve-documents",
    topic=TOPIC,
    title=_("Documents on the strategic reserve"),
    meaning=_("The functioning rules, the tender procedure and the minutes of consultations."),
    source="Reserve Rules 7.2",
    columns=(
        declare.day("date", _("Date")),
        declare.text("title", _("Title")),
        declare.words("kind", _("Kind"), dict(models.Shelf.choices)),
        declare.link("url", _("PDF")),
    ),
    editions=_documents,
    schedule=_("When the reserve operator adds one"),
)


def _prices(at: datetime) -> Iterator[Edition]:
    rows, signed = [], list(models.Contract.objects.current())
    for tender in models.Tender.objects.current().filter(prices_public=True).order_by("-tender"):
        for kind in units.KINDS:
            if own := [each for each in signed if (each.tender, each.kind) == (tender.tender, kind)]:
                total, parties = sum(each.w for each in own), len({each.party_id for each in own})
                reservation, variable = (
                    declare.Aggregate(
                        units.rounded(Fraction(sum(each.w * getattr(each, name) for each in own), total)),
                        parties,
                    )
                    for name in ("reservation_cents", "variable_cents")
                )
                power = declare.Aggregate(mega(total), parties)
                rows.append(
                    (tender.tender, kind, power, reservation, variable if kind == units.SDR else None)
                )
    yield Edition(None, rows)


PRICES = declare.Publication(
    slug="reserve-prices",
    topic=TOPIC,
    title=_("Prices of the strategic reserve"),
    meaning=_("The mean prices of each tender's contracts, weighted by their power."),
    source="Reserve Rules 7.3",
    columns=(
        declare.text("tender", _("Tender")),
        declare.text("kind", _("Kind")),
        mw("mw", _("Contracted")),
        declare.scaled("reservation_eur_mw_h", _("Reservation"), "EUR/MW/h", 2),
        declare.scaled("variable_eur_mwh", _("Activation"), "EUR/MWh", 2),
    ),
    editions=_prices,
    schedule=_("After the award, where the regulator agrees"),
)


def _report_rows(run: Run) -> declare.Rows:
    for own in models.Indicator.objects.filter(run=run):
        yield own.kind, own.activations, *(mega(getattr(own, f"{name}_wh")) for name in documents.REPORT)


REPORT = declare.Publication(
    slug="reserve-report",
    topic=TOPIC,
    title=_("Monthly report on the strategic reserve"),
    meaning=_("How much of each kind of reserve was available, and how much was used."),
    source="Reserve Rules 8",
    audience=(Role.REGULATOR,),
    staff=models.STAFF,
    span=Span.MONTH,
    columns=(
        declare.words("kind", _("Kind"), {documents.ALL: _("Total")}),
        declare.number("activations", _("Activations")),
        declare.number("contracted_mwh", _("Contracted"), "MWh", 3),
        declare.number("available_mwh", _("Available"), "MWh", 3),
        declare.number("activated_mwh", _("Activated"), "MWh", 3),
        declare.number("sold_mwh", _("Sold"), "MWh", 3),
        declare.number("injected_mwh", _("Reserve in the control area"), "MWh", 3),
    ),
    editions=declare.from_runs(statements.JOB, _report_rows),
    schedule=_("With each month's run"),
)
