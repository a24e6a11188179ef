"""The lists that lead up to a contract."""

from django.utils.translation import gettext_lazy as _

from apps.core.views.twins import ScaledColumn
from apps.reserve import models
from apps.reserve.files import register, tenders
from apps.reserve.views.labels import LABELS
from apps.reserve.views.lists.making import StateColumn, columns_of, euros, list_page, megawatts, name
from apps.reserve.views.steps.tenders import NEW_TENDER
from apps.reserve.views.steps.units import NEW_PLANT, NEW_PORTFOLIO

PRICES = ("mw", "winters", "reservation_eur_mw_h", "cold_start_eur", "variable_eur_mwh")
BOUNDS = ("total_mw", "min_sgr_mw", "max_sgr_mw", "min_sdr_mw", "max_sdr_mw")
TIMES = ("warm_up_minutes", "ramp_minutes")

PAGES = {
    "tenders": list_page(
        models.Need,
        columns_of(tenders.NEEDS, "tender", "winter", *BOUNDS, link=True),
        order=["-tender", "winter"],
        filters=["tender"],
        title=_("Tenders"),
        lead=_("What each winter needs, in equivalent MW."),
        when_empty=_("A tender appears here once the reserve operator has entered its needs."),
        new=[NEW_TENDER],
    ),
    "offers": list_page(
        models.Offer,
        columns_of(
            tenders.OFFERS, "offer", "tender", "party", "unit", "kind", *PRICES, "divisible", link=True
        ),
        order=["-tender", "offer"],
        filters=["tender", "party", "kind"],
        title=_("Offers"),
        lead=_("Until a tender closes, only its bidder sees an offer."),
        when_empty=_("Offers are made on an open tender's page."),
    ),
    "standings": list_page(
        models.Standing,
        {
            "offer": name(LABELS["offer"], link=True),
            "tender": name(LABELS["tender"]),
            "kind": name(LABELS["kind"]),
            "party": name(LABELS["party"]),
            "total_remuneration_eur": euros(_("Total remuneration, EUR"), "total_cents"),
            "equivalence_factor": ScaledColumn(_("Equivalence factor"), "percent", 2),
            "selected_mw": megawatts(_("Selected, MW"), "selected_w"),
            "outcome": StateColumn(_("Outcome")),
        },
        order=["-tender", "offer"],
        filters=["tender", "party", "outcome"],
        title=_("Results of tenders"),
        when_empty=_("Where each offer stood appears here once its selection is published."),
    ),
    "plants": list_page(
        models.Plant,
        columns_of(register.PLANTS, "unit", "party", "pmax_mw", "pmin_mw", *TIMES, "fuel", link=True),
        order=["unit"],
        filters=["unit", "party"],
        title=_("Plants"),
        lead=_("Generation that is kept out of the market, as reserve (SGR)."),
        when_empty=_("A plant appears here once its provider has registered it."),
        new=[NEW_PLANT],
    ),
    "portfolios": list_page(
        models.Portfolio,
        columns_of(register.PORTFOLIOS, "unit", "party", "mode", "variant", *TIMES, link=True),
        order=["unit"],
        filters=["unit", "party"],
        title=_("Portfolios"),
        lead=_("Load that can be shed on request (SDR)."),
        when_empty=_("A portfolio appears here once its provider has registered it."),
        new=[NEW_PORTFOLIO],
    ),
    "points": list_page(
        models.DeliveryPoint,
        columns_of(register.POINTS, "point", "unit", "kind", "limit_mw", "max_mw", "consent", link=True),
        order=["unit", "point"],
        filters=["point", "unit"],
        title=_("Delivery points"),
        when_empty=_("Delivery points are added on a portfolio's page."),
    ),
    "certificates": list_page(
        models.Certificate,
        {
            "unit": name(LABELS["unit"], link=True),
            "tender": name(LABELS["tender"]),
            "certified_mw": megawatts(_("Certified, MW"), "most_w"),
        },
        order=["-tender", "unit"],
        filters=["unit", "tender"],
        title=_("Certificates"),
        when_empty=_("A portfolio's certificate appears here once its certification is published."),
    ),
    "contracts": list_page(
        models.Contract,
        columns_of(
            tenders.CONTRACTS, "contract", "party", "unit", "kind", "first_winter", *PRICES, link=True
        ),
        order=["-first_winter", "contract"],
        filters=["contract", "party", "kind"],
        title=_("Reserve contracts"),
        when_empty=_("Contracts appear here once a tender's selection is published."),
    ),
}
