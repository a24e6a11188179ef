import re
from collections.abc import Callable
from decimal import Decimal

from apps.core.rules.words import quoted
from apps.core.services.parameters import Parameter, decimal, whole
from apps.reserve.rules import certification


def _whole(
    name: str, meaning: str, section: str, default: int, low: int = 0, high: int = 10**5
) -> Parameter[int]:
    return Parameter(f"reserve.{name}", meaning, f"Reserve Rules {section}", whole(low, high), str(default))


def _decimal(
    name: str, meaning: str, section: str, default: str | None, places: int = 2
) -> Parameter[Decimal]:
    return Parameter(f"reserve.{name}", meaning, f"Reserve Rules {section}", decimal(places, 10**6), default)


def _percents(count: int | None = None) -> Callable[[str], tuple[int, ...]]:
    def parse(text: str) -> tuple[int, ...]:
        values = tuple(map(whole(1, 100), re.split(r"[\s;]+", text.strip())))
        if count and len(values) != count:
            raise ValueError(f"{quoted(text)} is not {count} percentages, separated by spaces.")
        return values

    return parse


WINTER_HOURS = _whole("winter_hours", "The hours of a winter, for comparing offers", "5.4", 3623, 1, 8784)
FACTOR_STEP = _whole("equivalence_step_mw", "The MW of SDR that share an equivalence factor", "5.4", 200, 1)
FACTORS = Parameter(
    "reserve.equivalence_percents",
    "The equivalence factor of each step, in percent",
    "Reserve Rules 5.4",
    _percents(),
    "100 92 85 79 73 67 62 57 53 50",
)
SMALLEST_OFFER = _decimal("smallest_offer_mw", "The smallest offer, in MW", "5.2.1", "1")
LEAST_EXCESS = _whole(
    "least_excess", "1 to pass a maximum by the fewest MW, and 0 to pass it at the least cost", "5.4", 0, 0, 1
)
SOLVER_SECONDS = _whole("solver_seconds", "The time that the solver may take for a proof", "5.4", 600, 1)

CERTIFIED_WINTERS = _whole(
    "certification_winters", "The past winters that certify a portfolio", "5.3.1", 3, 1, 10
)
DEAR_PRICE = _decimal("dear_price_eur", "The day-ahead price from which an hour is dear", "5.3.1", "150")
DEAR_REDUCTION = _whole(
    "dear_reduction_percent", "The fall in dear hours that lowers Rref", "5.3.1", 20, 0, 100
)
HOLIDAYS_FROM = Parameter(
    "reserve.christmas_holidays_day",
    "The day of December on which the school holidays begin; by default, a Monday near Christmas",
    "Reserve Rules 5.3.1",
    whole(15, 31),
)
_MIDWINTER = "40 40 65 40 65 75 85 85 85 75"
AVAILABILITY = {
    row: Parameter(
        f"reserve.availability_{row}",
        "The rates of a row of Table 1, in percent",
        "Reserve Rules 5.3.1",
        _percents(len(certification.COLUMNS)),
        percents,
    )
    for row, percents in {
        "november": "40 40 65 40 40 40 75 75 85 40",
        "december": _MIDWINTER,
        "january": _MIDWINTER,
        "february": _MIDWINTER,
        "march": "40 40 40 40 40 75 75 65 85 65",
        certification.CHRISTMAS: "40 40 40 40 40 40 40 40 40 40",
        certification.HOLIDAYS: "40 40 40 40 40 40 75 75 75 65",
    }.items()
}

UNAVAILABLE = _whole(
    "unavailable_percent", "The penalty for a missing MW, in percent of its pay", "5.2.5", 130
)
OUTAGE_NOTICE = _whole("outage_notice_days", "The notice for a coordinated outage, in days", "5.2.5", 7)
OUTAGE_HOURS = _whole("outage_hours", "The hours of coordinated outage in a winter", "5.2.5", 168)
SGR_TESTS = _whole("sgr_tests", "The operator's tests of a plant in a winter", "5.2.6", 3)
SDR_TESTS = _whole("sdr_tests", "The operator's tests of a portfolio in a winter", "5.3.6", 1)

VARIANTS = {"SDR_4": (40, 4), "SDR_12": (20, 12)}
SDR_COUNT, SDR_LONGEST, SDR_REST = (
    {each: _whole(f"{each.lower()}_{name}", meaning, "5.3.3", own[at], 1) for each, own in VARIANTS.items()}
    for name, meaning, at in (
        ("activations", "The activations of a portfolio in a winter", 0),
        ("delivery_hours", "The hours of a portfolio's longest delivery", 1),
        ("rest_hours", "The hours between two deliveries of a portfolio", 1),
    )
)
SDR_WINTER = _whole("sdr_winter_hours", "A portfolio's hours of delivery in a winter", "5.3.3", 100)
SDR_WINDOW = _whole("sdr_window_hours", "A portfolio's hours of delivery in a sliding window", "5.3.3", 40)
WINDOW_DAYS = _whole("window_days", "The days of that sliding window", "5.3.3", 30, 1)
SHORTEST = _whole("shortest_delivery_minutes", "The shortest delivery, in minutes", "6.2.2", 60, 15)

WARM_UP = _whole("warm_up_minutes", "The longest warm-up, in minutes", "6.2.2", 300)
RAMP = _whole("ramp_minutes", "The longest ramp, in minutes", "6.2.2", 90)
SWING = _whole("swing_minutes", "The longest time from Pmin to Pmax, in minutes", "6.2.2", 30)
START_UP = _whole("start_up_minutes", "The longest time to a set point, and between starts", "6.2.2", 720)
COOLING = _whole("hot_start_hours", "The hours within which a start is hot", "6.2.2", 24)

SGR_TOLERANCE = _decimal("sgr_tolerance_percent", "A plant's tolerance, in percent of Pmax", "6.2.4", "1")
SGR_TOLERANCE_MW = _decimal("sgr_tolerance_mw", "A plant's least tolerance, in MW", "6.2.4", "0.5")
SDR_TOLERANCE = _decimal("sdr_tolerance_percent", "A portfolio's tolerance, in percent", "6.3.4", "1")
DEVIATION = _whole("deviation_percent", "The penalty for a wrong MWh, in percent of its pay", "6.2.4", 200)
LATE_HOURS = _whole("late_start_hours", "The hours of reservation pay that a late start costs", "6.2.4", 72)
IN_A_ROW = _whole("penalised_in_a_row", "The penalised activations in a row that exclude", "6.3.4", 3, 1)
LEAST_SHED = _whole("least_shed_percent", "The share of what was due below which pay ends", "6.3.4", 10)
TOO_OFTEN = _whole("penalised_percent", "The share of penalised activations that excludes", "6.3.4", 30, 1)

BASELINE_X = _whole("baseline_x", "X, where a contract states none", "6.3.1", 4, 1, 30)
BASELINE_Y = _whole("baseline_y", "Y, where a contract states none", "6.3.1", 5, 1, 30)
ADJUSTMENT = _whole("baseline_adjustment_hours", "The hours that adjust a baseline", "6.3.1", 3, 1, 24)

FIRST_HOUR = _whole(
    "first_trigger_hour", "The hour of the day before from which units are called", "6.4.2", 18, 0, 23
)
TRIGGER_LEAD = _whole("trigger_lead_hours", "The hours before which a technical trigger comes", "6.4.2", 4)
LARGEST_UNIT = _whole("largest_unit_mw", "The MW of the unit whose loss must be covered", "6.4.2", 1000)
SURPLUS = _decimal("surplus_eur_mwh", "What a MWh of surplus weighs in the choice of units", "6.5", "100")
ROTATION = _whole("rotation_percent", "How much dearer a fully used unit counts in that choice", "6.5", 50)
SHORTAGE_PRICE = _decimal(
    "shortage_price_eur", "The imbalance tariff in a structural shortage", "6.7.2", None
)

FUEL = {
    name: _decimal(name, meaning, section, default, 3)
    for name, meaning, section, default in (
        ("fuel_factor", "The factor on a plant's fuel and handling costs", "6.2.3", "1.1"),
        ("handling_percent", "BHK, in percent of the fuel cost", "6.2.3", "5"),
        ("extra_rom", "ExtraROM, in EUR/MWh", "6.2.3", "2"),
        ("gas_transport", "Transport of gas, in EUR/GJ", "Annex 3", "0.17"),
        ("gas_week_premium", "The premium on week-ahead gas, in pence per therm", "Annex 3", "0.4"),
        ("coal_transport", "Transport of coal, in EUR/GJ", "Annex 3", "0.25"),
        ("coal_excise", "Excise on coal, in EUR/t", "Annex 3", "8.6"),
        ("fuel_oil_transport", "Transport of fuel oil, in EUR/t", "Annex 3", "5"),
        ("fuel_oil_excise", "Excise on fuel oil, in EUR/t", "Annex 3", "15"),
        ("gas_oil_transport", "Transport of gas oil, in EUR per 1000 l", "Annex 3", "5"),
        ("gas_oil_excise", "Excise on gas oil, in EUR per 1000 l", "Annex 3", "18.59"),
        ("gas_oil_density", "The tonnes in 1000 l of gas oil", "Annex 3", "0.845"),
    )
}
