"""What an SGR plant's activation costs on a day (Reserve Rules 6.2.3 and Annex 3)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from apps.core.rules import calendar
from apps.reserve.rules.units import rounded

COAL, GAS, FUEL_OIL, GAS_OIL = FUELS = ("coal", "gas", "fuel_oil", "gas_oil")
CO2, POUND = "co2", "gbp"
GAS_WEEK, CO2_WEEK = WEEKLY = ("gas_week", "co2_week")
INDICES = (*FUELS, CO2, POUND, f"apetra_{FUEL_OIL}", f"apetra_{GAS_OIL}", *WEEKLY)

GJ_PER_MWH = Fraction("3.6")
GJ_PER_THERM, NET_PER_GROSS = Fraction("0.1055056"), Fraction("0.9035")
# The efficiency at which an index in EUR per MWh of electricity is quoted, and the GJ in a tonne.
QUOTED = {
    COAL: (Fraction("0.34"), Fraction("25.121")),
    FUEL_OIL: (Fraction("0.32"), Fraction("40.06")),
    GAS_OIL: (Fraction("0.32"), Fraction(42)),
}
KG_CO2_PER_GJ = {COAL: 93, FUEL_OIL: 69, GAS: 51, GAS_OIL: 72}

Index = Callable[[str, date], Fraction]  # the last value published for that day or before
Setting = Callable[[str], Fraction]


@dataclass(frozen=True)
class Costs:
    """A plant's own figures: GJ, and EUR."""

    fuel: str
    gj_per_mwh: Fraction
    cold_fixed: Fraction
    hot_fixed: Fraction
    cold_gj: Fraction
    hot_gj: Fraction
    prolongation_gj_per_hour: Fraction
    other_external: Fraction


@dataclass(frozen=True)
class Quote:
    """SFprice in EUR per GJ of net calorific value, and CO2 in EUR per tonne."""

    fuel: Fraction
    co2: Fraction
    basis: str = ""


@dataclass(frozen=True)
class Prices:
    """Cents: for each start, for an hour of prolongation and for a MWh."""

    cold_start: int
    hot_start: int
    prolongation: int
    variable: int
    basis: str = ""


def rate_day(day: date) -> date:
    """The Tuesday of the week before, whose rate of the pound applies."""
    return day - calendar.DAY * (day.weekday() + 6)


def _gas_price(pence: Fraction, day: date, index: Index, setting: Setting) -> Fraction:
    eur_per_therm = pence / 100 * index(POUND, rate_day(day))
    return eur_per_therm / GJ_PER_THERM / NET_PER_GROSS + setting("gas_transport")


def fuel_price(fuel: str, day: date, index: Index, setting: Setting) -> Fraction:
    if fuel == GAS:
        return _gas_price(index(GAS, day), day, index, setting)
    efficiency, gj_per_tonne = QUOTED[fuel]
    bare = index(fuel, day) * efficiency / GJ_PER_MWH
    if fuel == COAL:
        return bare + setting("coal_transport") + setting("coal_excise") / gj_per_tonne
    charges = setting(f"{fuel}_transport") + setting(f"{fuel}_excise") + index(f"apetra_{fuel}", day)
    return bare + charges / (gj_per_tonne * (setting("gas_oil_density") if fuel == GAS_OIL else 1))


def daily(fuel: str, day: date, index: Index, setting: Setting) -> Quote:
    """What an activation on that day is paid by."""
    per_gj, per_tonne = fuel_price(fuel, day, index, setting), index(CO2, day)
    basis = f"On {day}, fuel costs {float(per_gj):.4f} EUR/GJ and CO2 {float(per_tonne):.2f} EUR/t (Annex 3)."
    return Quote(per_gj, per_tonne, basis)


def week_ahead(fuel: str, monday: date, index: Index, setting: Setting) -> Quote:
    """As known on the Tuesday before. Only gas has a weekly index; another fuel's last value stands in."""
    if fuel == GAS:
        per_gj = _gas_price(index(GAS_WEEK, monday) + setting("gas_week_premium"), monday, index, setting)
    else:
        per_gj = fuel_price(fuel, rate_day(monday), index, setting)
    return Quote(per_gj, index(CO2_WEEK, monday))


def reference(fuel: str, days: Sequence[date], index: Index, setting: Setting) -> Quote:
    """The mean of a tender's cold days, at which its offers are compared (5.4)."""
    quotes = [daily(fuel, day, index, setting) for day in days]
    return Quote(
        Fraction(sum(each.fuel for each in quotes), len(days)),
        Fraction(sum(each.co2 for each in quotes), len(days)),
    )


def prices(costs: Costs, quote: Quote, setting: Setting) -> Prices:
    per_gj, per_tonne = quote.fuel, quote.co2
    burnt = costs.gj_per_mwh * per_gj
    emitted = costs.gj_per_mwh * KG_CO2_PER_GJ[costs.fuel] / 1000 * per_tonne
    variable = (
        setting("fuel_factor") * burnt * (1 + setting("handling_percent") / 100)
        + emitted
        + costs.other_external
        + setting("extra_rom")
    )
    return Prices(
        cold_start=rounded(100 * (costs.cold_fixed + costs.cold_gj * per_gj)),
        hot_start=rounded(100 * (costs.hot_fixed + costs.hot_gj * per_gj)),
        prolongation=rounded(100 * costs.prolongation_gj_per_hour * per_gj),
        variable=rounded(100 * variable),
        basis=quote.basis,
    )
