"""Steps that add or change one row of a table: registering, announcing a tender, bidding."""

from collections.abc import Callable, Collection
from datetime import datetime
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Level, Role
from apps.core.rules.errors import Unfit
from apps.core.views.steps import Step
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.reserve.files import register, tenders
from apps.reserve.models import STAFF, DeliveryPoint, Need, Offer, Plant, Portfolio, Tender, sealed
from apps.reserve.services import entering
from apps.reserve.views import common
from apps.reserve.views.common import find_contract, find_tender, finder

PROVIDER, BOTH = (Role.RESERVE_PROVIDER,), (Role.RESERVE_PROVIDER, *STAFF)
Fixed = Callable[[Any, Actor, dict[str, Any]], dict[str, Any]]


class _Gone:
    """Where a step leads once its subject is withdrawn."""

    def __str__(self) -> str:
        return ""

    def get_absolute_url(self) -> str:
        return "/reserve/"


def _entry(
    kind: TableKind,
    name: str,
    route: str,
    title: Any,
    *,
    hidden: Collection[str] = (),
    fixed: Fixed = lambda subject, actor, values: {},
    stored: Callable[[Any], Any] | None = None,
    **more: Any,
) -> Step:
    """`fixed` gives the `hidden` columns. `stored` gives the row to change; without it, one is added."""
    columns = [each for each in kind.columns if each.name not in hidden and (stored or each is not WITHDRAWN)]
    own_prepare = more.pop("prepare", lambda form, subject, actor: None)
    assert kind.model is not None
    rows = kind.model.objects

    def prepare(form: forms.Form, subject: Any, actor: Actor) -> None:
        if stored and (row := stored(subject)):
            values = common.values_of(kind, row)
            form.initial = {each.name: common.typed(each, values.get(each.name)) for each in columns}
        own_prepare(form, subject, actor)

    def do(subject: Any = None, *, by: Actor, at: datetime, **values: Any) -> Any:
        before = stored(subject) if stored else None
        row = (common.values_of(kind, before) if before else {}) | values
        row |= fixed(subject, by, row)
        key = {each.attribute: row[each.name] for each in kind.columns if each.name in kind.key}
        if not stored and rows.current().visible_to(by).filter(**key).exists():
            raise Unfit(kind.key[-1], f"The name {row[kind.key[-1]]} is taken.")
        entering.enter(kind, [row], by=by, at=at)
        found = rows.current().filter(**key).first()
        if hasattr(found, "get_absolute_url"):
            return found
        return _Gone() if subject is None or isinstance(subject, Plant | Portfolio) else subject

    return Step(
        name=f"reserve-{name}",
        route=f"reserve/{route}/",
        title=title,
        done=_("It is stored."),
        level=Level.EDITOR,
        form=common.form_of(**{each.name: common.column_field(each) for each in columns}),
        do=do,
        prepare=prepare,
        answer=common.ReserveAnswer,
        template="reserve/step.html",
        **more,
    )


def _itself(subject: Any) -> Any:
    return subject


def _is_a_party(subject: Any, actor: Actor) -> bool:
    return actor.party is not None


def _own_party(subject: Any, actor: Actor, values: dict[str, Any]) -> dict[str, Any]:
    return {"party": actor.party_id}


def _of_subject(*names: str) -> dict[str, Any]:
    return {
        "hidden": names,
        "fixed": lambda subject, actor, values: {name: getattr(subject, name) for name in names},
    }


def _is_open(subject: Any) -> bool:
    return sealed().filter(tender=subject.tender).exists()


def _as_bid(subject: Any, actor: Actor, values: dict[str, Any]) -> dict[str, Any]:
    units = (
        model.objects.current().visible_to(actor).filter(unit=values["unit"]).first()
        for model in (Plant, Portfolio)
    )
    if (unit := next(filter(None, units), None)) is None:
        raise Unfit("unit", "Name the plant or portfolio that is offered.")
    return {"tender": subject.tender, "party": actor.party_id, "kind": unit.kind}


def _offer_own_units(form: forms.Form, subject: Any, actor: Actor) -> None:
    own = [
        each
        for model in (Plant, Portfolio)
        for each in model.objects.current().visible_to(actor).order_by("unit")
    ]
    form.fields["unit"].widget = forms.Select(
        choices=[(each.unit, f"{each.unit} ({each.kind})") for each in own]
    )
    form.fields["unit"].help_text = ""
    form.order_fields(["unit"])
    number = (
        Offer.objects.filter(tender=subject.tender, party=actor.party_id).values("offer").distinct().count()
        + 1
    )
    form.initial = {"offer": f"{actor.party_id[:35]}-{number}", "winters": 1, **form.initial}


_NEW_UNIT: dict[str, Any] = {
    "hidden": ["party"],
    "fixed": _own_party,
    "roles": PROVIDER,
    "permitted": _is_a_party,
}
_UNIT: dict[str, Any] = {"hidden": ["unit", "party"], "stored": _itself, "roles": BOTH}
_BID: dict[str, Any] = {
    "fixed": _as_bid,
    "prepare": _offer_own_units,
    "roles": PROVIDER,
    "permitted": _is_a_party,
    "offered": _is_open,
    "lead": _(
        "Nobody else reads an offer before the tender closes. Until then you can change or withdraw it."
    ),
}

NEW_PLANT = _entry(register.PLANTS, "plant-new", "new-plant", _("Register a plant"), **_NEW_UNIT)
NEW_PORTFOLIO = _entry(
    register.PORTFOLIOS, "portfolio-new", "new-portfolio", _("Register a portfolio"), **_NEW_UNIT
)
PLANT = _entry(
    register.PLANTS,
    "plant-change",
    "plants/<str:unit>/change",
    _("Change the plant"),
    find=finder(Plant),
    **_UNIT,
)
PORTFOLIO = _entry(
    register.PORTFOLIOS,
    "portfolio-change",
    "portfolios/<str:unit>/change",
    _("Change the portfolio"),
    find=finder(Portfolio),
    **_UNIT,
)
NEW_POINT = _entry(
    *(register.POINTS, "point-new", "portfolios/<str:unit>/new-point", _("Add a delivery point")),
    find=finder(Portfolio),
    roles=BOTH,
    **_of_subject("unit"),
)
POINT = _entry(
    *(
        register.POINTS,
        "point-change",
        "portfolios/<str:unit>/points/<str:point>",
        _("Change the delivery point"),
    ),
    find=finder(DeliveryPoint),
    roles=BOTH,
    hidden=["unit", "point"],
    stored=_itself,
)
UNUSUAL_DAY = _entry(
    *(
        register.UNUSUAL_DAYS,
        "unusual-day",
        "portfolios/<str:unit>/unusual-day",
        _("Leave a day out of baselines"),
    ),
    find=finder(Portfolio),
    roles=STAFF,
    **_of_subject("unit"),
)

NEW_TENDER = _entry(tenders.NEEDS, "tender-new", "new-tender", _("Add a tender or a winter"), roles=STAFF)
NEED = _entry(
    *(tenders.NEEDS, "need-change", "tenders/<str:tender>/winters/<int:winter>", _("Change the need")),
    find=finder(Need),
    roles=STAFF,
    hidden=["tender", "winter", "withdrawn"],
    stored=_itself,
)
CLOSING = _entry(
    *(tenders.TENDERS, "tender-closing", "tenders/<str:tender>/closing", _("Set the closing time")),
    find=find_tender,
    roles=STAFF,
    hidden=["tender", "withdrawn"],
    fixed=lambda subject, actor, values: {"tender": subject.tender},
    stored=lambda subject: Tender.objects.current().filter(tender=subject.tender).first(),
)
BID = _entry(
    tenders.OFFERS,
    "bid",
    "tenders/<str:tender>/bid",
    _("Make an offer"),
    find=find_tender,
    hidden=["tender", "party", "kind"],
    **_BID,
)
OFFER = _entry(
    *(tenders.OFFERS, "offer-change", "tenders/<str:tender>/offers/<str:offer>", _("Change the offer")),
    find=finder(Offer),
    hidden=["tender", "offer", "party", "kind"],
    stored=_itself,
    **_BID,
)
EXCLUSION = _entry(
    *(tenders.EXCLUSIONS, "exclusion", "tenders/<str:tender>/exclude", _("Leave an offer out")),
    find=find_tender,
    roles=STAFF,
    offered=lambda subject: not _is_open(subject),
    **_of_subject("tender"),
)
TERMS = _entry(
    *(tenders.CONTRACTS, "contract-change", "contracts/<str:contract>/terms", _("Change the terms")),
    find=find_contract,
    roles=STAFF,
    hidden=["contract", "tender", "party", "kind", "withdrawn"],
    stored=_itself,
)
EVERY = (
    NEW_PLANT,
    NEW_PORTFOLIO,
    PLANT,
    PORTFOLIO,
    NEW_POINT,
    POINT,
    UNUSUAL_DAY,
    NEW_TENDER,
    NEED,
    CLOSING,
    BID,
    OFFER,
    EXCLUSION,
    TERMS,
)
