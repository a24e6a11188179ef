"""What the coordinator publishes about contracts and guarantees."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import partial

from django.db.models import F, Max, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.contracts import parameters
from apps.contracts.models import Contract, Perimeter, State
from apps.contracts.models.register import KINDS
from apps.contracts.services import cover
from apps.core.models import ParameterValue, Party, Role
from apps.core.rules import calendar, quarters
from apps.core.services.parameters import Parameters
from apps.transparency import declare

APPLY = declare.Link(_("Apply for a balance contract"), "apply")
FORMS = {
    "contract": _("Balance contract"),
    "annex": _("Annex for a perimeter"),
    "guarantee": _("Letter of guarantee"),
    "eic-request": _("Request for an EIC"),
}
LANGUAGES = {"en": _("English"), "fr": _("French")}


def _parties(at: datetime) -> Iterator[declare.Edition]:
    today = calendar.local(at).date()
    perimeters = Perimeter.objects.current().reaching(today).select_related("party")
    rows: list[tuple] = [
        (p.party.name, p.party_id, p.eic, p.kind, p.network, p.start, p.end) for p in perimeters
    ]
    standing = Contract.objects.filter(Q(state=State.CONCLUDED) | Q(end__gt=today), brought_in=False)
    for contract in standing.exclude(party__in=perimeters.values("party")).select_related("party"):
        rows.append((contract.party.name, contract.party_id, "", None, "", None, None))
    if rows or Perimeter.objects.exists() or Contract.objects.exclude(concluded_at=None).exists():
        yield declare.Edition(None, sorted(rows, key=lambda row: row[:3]), due=partial(_due, today))


def _due(today: date) -> datetime | None:
    """A start is listed ahead of its day. An end has to show by the close of its own (6.3.13)."""
    ended = Perimeter.objects.current().filter(end__lte=today, end__gt=F("start"))
    last = ended.aggregate(day=Max("end"))["day"]
    return quarters.midnight(last + calendar.DAY) if last else None


def _rates(at: datetime) -> Iterator[declare.Edition]:
    indexed = ParameterValue.objects.current().filter(name=parameters.STATEC_INDEX.name)
    values, rows = Parameters(), []
    for first in indexed.dates("valid_from", "year"):
        tariff = cover.tariff(values, first.year)
        rows.append(
            (
                date(first.year, 1, 1),
                tariff.index,
                tariff.base_index,
                tariff.base_eur,
                tariff.rate_cents,
                tariff.floor_cents,
            )
        )
    if rows:
        yield declare.Edition(None, rows)


def _forms(at: datetime) -> Iterator[declare.Edition]:
    if Party.objects.with_role(Role.POWER_COORDINATOR).exists():
        rows = [(kind, code, reverse("specimen", args=[kind, code])) for kind in FORMS for code in LANGUAGES]
        yield declare.Edition(None, rows)


declare.Publication(
    slug="balance-responsible-parties",
    topic=declare.Topic.POWER,
    title=_("Balance responsible parties"),
    meaning=_("Who has a balance contract, and the code of each of its perimeters."),
    source="Balance Manual 6.3.12",
    columns=(
        declare.text("name", _("Name")),
        declare.text("party", _("Party")),
        declare.text("eic", _("Perimeter")),
        declare.words("kind", _("Kind"), KINDS),
        declare.text("network", _("Network")),
        declare.day("start", _("Start")),
        declare.day("end", _("End")),
    ),
    editions=_parties,
    schedule=_("At the latest on the day that a change takes effect"),
    links=(APPLY,),
)
declare.Publication(
    slug="guarantee-base-rate",
    topic=declare.Topic.POWER,
    title=_("Base rate of bank guarantees"),
    meaning=_(
        "The guarantee for each GWh that a perimeter carries in a year. The rate is rounded only here."
    ),
    source="Balance Manual 6.5.6",
    columns=(
        declare.day("valid_from", _("Valid from")),
        declare.number("index", _("STATEC index")),
        declare.number("base_index", _("Base index")),
        declare.number("base_eur_per_gwh", _("Rate at the base index"), "EUR/GWh", 2),
        declare.scaled("eur_per_gwh", _("Indexed rate"), "EUR/GWh", 2),
        declare.scaled("floor_eur", _("Floor"), "EUR", 2),
    ),
    editions=_rates,
    schedule=_("Each January"),
)
declare.Publication(
    slug="balance-forms",
    topic=declare.Topic.POWER,
    title=_("Forms and specimens"),
    meaning=_(
        "What a balance responsible party signs and fills in. Each request can also be made in the portal."
    ),
    source="Balance Manual 6.3, 6.4.6.2",
    columns=(
        declare.words("form", _("Document"), FORMS),
        declare.words("language", _("Language"), LANGUAGES),
        declare.link("url", _("PDF")),
    ),
    editions=_forms,
    links=(APPLY,),
)
