"""The reserve's lists. Those of tables take their columns from the tables' declarations."""

from collections.abc import Sequence
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor
from apps.core.views import steps
from apps.core.views.lists import ListPage, TimeColumn
from apps.core.views.middleware import actor_of
from apps.core.views.twins import ScaledColumn
from apps.exchange.rules import fields
from apps.exchange.rules.instants import Instant
from apps.exchange.services.tables import TableKind
from apps.reserve import models
from apps.reserve.files import operation, register, tenders
from apps.reserve.templatetags import reserve as tags
from apps.reserve.views import actions, entries
from apps.reserve.views.labels import LABELS


class StateColumn(tables.Column):
    def render(self, value: str, record: Any, bound_column: Any) -> str:
        return tags.state(getattr(record, bound_column.name), value)

    def value(self, record: Any, bound_column: Any) -> str:
        return getattr(record, bound_column.name)


class ReserveList(ListPage):
    template_name = "reserve/list.html"
    new: Sequence[steps.Step] = ()

    def rows(self, actor: Actor) -> QuerySet:
        rows = super().rows(actor)
        return rows.current() if hasattr(rows, "current") else rows

    def buttons(self) -> list[dict[str, Any]]:
        return steps.buttons(self.new, None, actor_of(self.request))


def _columns(kind: TableKind, *names: str) -> dict[str, tables.Column]:
    found = {}
    for name in names:
        column = next(each for each in kind.columns if each.name == name)
        field, link = column.field, name == names[0] and hasattr(kind.model, "get_absolute_url")
        if isinstance(field, fields.Number) and field.places:
            found[name] = ScaledColumn(
                LABELS[name], column.attribute, field.places, None if "EUR" in field.unit else 0
            )
        elif isinstance(field, fields.YesNo):
            found[name] = tables.BooleanColumn(verbose_name=LABELS[name], accessor=column.attribute)
        else:
            maker = TimeColumn if isinstance(field, Instant) else tables.Column
            found[name] = maker(LABELS[name], accessor=column.attribute, linkify=link)
    return found


def _page(
    model: type[Model],
    columns: dict[str, tables.Column],
    order: Sequence[str],
    filters: Sequence[str],
    **texts: Any,
) -> type[ReserveList]:
    chosen: dict[str, django_filters.Filter] = {}
    for name in filters:
        label, field = columns[name].verbose_name, model._meta.get_field(name)
        if choices := getattr(field, "choices", None):
            chosen[name] = django_filters.ChoiceFilter(choices=choices, label=label)
        elif field.get_internal_type() == "DateTimeField":
            chosen["day"] = django_filters.DateFilter(
                name, "date", label=_("Day"), widget=forms.DateInput({"type": "date"})
            )
        else:
            chosen[name] = django_filters.CharFilter(
                f"{name}__id" if field.is_relation else name, "iexact", label=label
            )
    meta = type("Meta", (), {"model": model, "fields": (), "order_by": tuple(order)})  # not translated
    declared = {**columns, "Meta": meta}  # not translated
    table = type(f"{model.__name__}Table", (tables.Table,), declared)
    filterset = type(f"{model.__name__}Filter", (django_filters.FilterSet,), chosen)
    return type(
        f"{model.__name__}List", (ReserveList,), {"table_class": table, "filterset_class": filterset, **texts}
    )


def _period() -> dict[str, tables.Column]:
    return {name: TimeColumn(LABELS[name]) for name in ("start", "end")}


def _names(link: str, *names: str) -> dict[str, tables.Column]:
    stored = {"party": "party_id"}
    return {
        name: tables.Column(LABELS[name], accessor=stored.get(name, name), linkify=name == link)
        for name in names
    }


def _megawatts(label: Any, stored: str, **options: Any) -> ScaledColumn:
    return ScaledColumn(label, stored, 6, 0, **options)


_PRICES = ("mw", "winters", "reservation_eur_mw_h", "cold_start_eur", "variable_eur_mwh")
_RESULT = {"party": tables.Column(LABELS["party"])}

PAGES = {
    "tenders": _page(
        models.Need,
        _columns(
            tenders.NEEDS,
            "tender",
            "winter",
            "total_mw",
            "min_sgr_mw",
            "max_sgr_mw",
            "min_sdr_mw",
            "max_sdr_mw",
        ),
        *(["-tender", "winter"], ["tender"]),
        title=_("Tenders"),
        lead=_("What each winter needs, in equivalent MW."),
        when_empty=_("A tender appears here once the reserve operator has entered its needs."),
        new=[entries.NEW_TENDER],
    ),
    "offers": _page(
        models.Offer,
        _columns(tenders.OFFERS, "offer", "tender", "party", "unit", "kind", *_PRICES, "divisible"),
        *(["-tender", "offer"], ["tender", "party", "kind"]),
        title=_("Offers"),
        lead=_("Until a tender closes, only its bidder sees an offer."),
        when_empty=_("Offers are made on an open tender's page."),
    ),
    "standings": _page(
        models.Standing,
        {
            **_names("offer", "offer", "tender", "kind"),
            **_RESULT,
            "total_remuneration_eur": ScaledColumn(_("Total remuneration, EUR"), "total_cents", 2),
            "equivalence_factor": ScaledColumn(_("Equivalence factor"), "percent", 2),
            "selected_mw": _megawatts(_("Selected, MW"), "selected_w"),
            "outcome": StateColumn(_("Outcome")),
        },
        *(["-tender", "offer"], ["tender", "party", "outcome"]),
        title=_("Results of tenders"),
        when_empty=_("Where each offer stood appears here once its selection is published."),
        rows=lambda self, actor: models.Standing.objects.visible_to(actor).binding(),
    ),
    "plants": _page(
        models.Plant,
        _columns(
            register.PLANTS, "unit", "party", "pmax_mw", "pmin_mw", "warm_up_minutes", "ramp_minutes", "fuel"
        ),
        *(["unit"], ["unit", "party"]),
        title=_("Plants"),
        lead=_("Generation that is kept out of the market, as reserve (SGR)."),
        when_empty=_("A plant appears here once its provider has registered it."),
        new=[entries.NEW_PLANT],
    ),
    "portfolios": _page(
        models.Portfolio,
        _columns(register.PORTFOLIOS, "unit", "party", "mode", "variant", "warm_up_minutes", "ramp_minutes"),
        *(["unit"], ["unit", "party"]),
        title=_("Portfolios"),
        lead=_("Load that can be shed on request (SDR)."),
        when_empty=_("A portfolio appears here once its provider has registered it."),
        new=[entries.NEW_PORTFOLIO],
    ),
    "points": _page(
        models.DeliveryPoint,
        _columns(register.POINTS, "point", "unit", "kind", "limit_mw", "max_mw", "consent"),
        *(["unit", "point"], ["point", "unit"]),
        title=_("Delivery points"),
        when_empty=_("Delivery points are added on a portfolio's page."),
    ),
    "certificates": _page(
        models.Certificate,
        {**_names("unit", "unit", "tender"), "certified_mw": _megawatts(_("Certified, MW"), "most_w")},
        *(["-tender", "unit"], ["unit", "tender"]),
        title=_("Certificates"),
        when_empty=_("A portfolio's certificate appears here once its certification is published."),
        rows=lambda self, actor: models.Certificate.objects.visible_to(actor).binding(),
    ),
    "contracts": _page(
        models.Contract,
        _columns(tenders.CONTRACTS, "contract", "party", "unit", "kind", "first_winter", *_PRICES),
        *(["-first_winter", "contract"], ["contract", "party", "kind"]),
        title=_("Reserve contracts"),
        when_empty=_("Contracts appear here once a tender's selection is published."),
    ),
    "nominations": _page(
        models.Nomination,
        _columns(operation.NOMINATIONS, "unit", "start", "pmax_mw", "programme_mw", "eur_per_mwh", "reason"),
        *(["-start", "unit"], ["unit", "start"]),
        title=_("SGR nominations"),
        when_empty=_("A plant is nominated on its contract's page, or by file."),
    ),
    "outages": _page(
        models.Outage,
        {
            "outage": tables.Column(_("Outage"), linkify=True),
            **_names("", "contract", "party", "reason"),
            **_period(),
            "mw": _megawatts(LABELS["mw"], "w"),
            "state": StateColumn(_("State")),
        },
        *(["-start"], ["contract", "state"]),
        title=_("Coordinated outages"),
        when_empty=_("A provider asks for an outage on its contract's page."),
    ),
    "triggers": _page(
        models.Trigger,
        {
            "trigger": tables.Column(_("Trigger"), linkify=True),
            **_names("", "kind"),
            **_period(),
            "peak_mw": _megawatts(_("Highest need, MW"), "peak_w", orderable=False),
            "analysis": tables.Column(_("Analysis")),
        },
        *(["-start"], ["kind", "start"]),
        title=_("Triggers"),
        lead=_("The periods that the reserve has to cover."),
        when_empty=_(
            "A trigger appears here when the day-ahead market falls short, or when you declare one."
        ),
        new=[actions.DECLARE],
    ),
    "activations": _page(
        models.Activation,
        {
            "activation": tables.Column(_("Activation"), linkify=True),
            **_names("", "contract", "party", "reason"),
            **_period(),
            "set_point_mw": _megawatts(LABELS["mw"], "set_point_w"),
            "state": StateColumn(_("State")),
        },
        *(["-start"], ["contract", "reason", "state", "start"]),
        title=_("Activations"),
        when_empty=_("An activation appears here once it is notified."),
    ),
    "statements": _page(
        models.ContractMonth,
        {
            "month": tables.DateColumn("Y-m", verbose_name=_("Month"), linkify=True),
            **_names("", "contract"),
            **_RESULT,
            "penalties_eur": ScaledColumn(_("Penalties, EUR"), "penalties_cents", 2),
            "amount_eur": ScaledColumn(_("Amount, EUR"), "amount_cents", 2),
            "due_eur": ScaledColumn(_("To be paid, EUR"), "due_cents", 2, orderable=False),
            "run": tables.Column(_("Run"), accessor="run_id"),
        },
        *(["-month", "contract", "-run"], ["contract", "party"]),
        title=_("Reserve statements"),
        lead=_(
            "Every version of each month. A correction is paid as its difference from the version before."
        ),
        when_empty=_("A statement appears here once its month's run is published."),
        rows=lambda self, actor: (
            models.ContractMonth.objects.visible_to(actor).filter(run__state="published").defer("available_w")
        ),
    ),
}
