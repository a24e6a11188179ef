"""An offer's prices: its own, those at the reference fuel price, or a decree's (Reserve Rules 5.4)."""

from contextlib import suppress
from datetime import date
from typing import Any

from apps.core.rules import amounts
from apps.core.rules.errors import PortalError
from apps.reserve.models import ColdDay, Decree, Offer
from apps.reserve.rules import fuel, units
from apps.reserve.services import terms
from apps.reserve.services.book import Book

ACTIVATION_PRICES = ("cold_start_cents", "hot_start_cents", "variable_cents")
PRICES = ("reservation_cents", *ACTIVATION_PRICES)


def stated(offer: Offer, decree: Decree | None) -> dict[str, Any]:
    """The prices of an offer's contract. A decree's replace the offer's, and any formula."""
    imposed = {name: cents for name in PRICES if (cents := getattr(decree, name, None)) is not None}
    return {
        **{name: getattr(offer, name) for name in PRICES},
        **imposed,
        "decree": decree.decree if decree else "",
        "fixed_prices": any(name in imposed for name in ACTIVATION_PRICES),
    }


class Valuer:
    def __init__(self, book: Book, tender: str, first_day: date) -> None:
        self.book, self.setting = book, book.fuel_settings(first_day)
        self.cold_days = [each.day for each in book.rows(ColdDay, "day", tender=tender)]

    def reference(self, name: str) -> fuel.Quote:
        return fuel.reference(name, self.cold_days, self.book.index, self.setting)

    def references(self) -> dict[str, fuel.Quote]:
        """For each fuel whose indices are loaded."""
        found = {}
        for name in fuel.FUELS if self.cold_days else ():
            with suppress(PortalError):
                found[name] = self.reference(name)
        return found

    def prices(self, offer: Offer, decree: Decree | None) -> tuple[dict[str, int], list[str]]:
        """With the sentences that say why they are not the offer's own."""
        found, said = stated(offer, decree), []
        if decree:
            said.append(f"A decree imposes {units.mw(decree.w)} MW of it: {decree.decree}")
        if any(found[name] != getattr(offer, name) for name in PRICES):
            said.append("It counts at the decree's prices.")
        costs = None if found["fixed_prices"] else terms.costs_of(self.book.units.get(offer.unit))
        if costs and self.cold_days:
            own = fuel.prices(costs, self.reference(costs.fuel), self.setting)
            found |= dict(zip(ACTIVATION_PRICES, (own.cold_start, own.hot_start, own.variable), strict=True))
            said.append(
                f"At the reference fuel price, a cold start counts for {amounts.eur(own.cold_start)} EUR, "
                f"a hot one for {amounts.eur(own.hot_start)} EUR and a MWh for "
                f"{amounts.eur(own.variable)} EUR."
            )
        elif costs:
            detail = (
                f"{offer.tender} has no cold days, so {offer.unit} is compared at its offer's prices, "
                "although it would be paid by its fuel."
            )
            self.book.flag(offer.unit, "no_reference_price", detail, offer.party_id)
        return {name: found[name] for name in PRICES}, said
