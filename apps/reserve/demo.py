"""An invented reserve: a decided tender, a November with two shortages, and a tender that is open."""

from collections.abc import Callable
from datetime import date, datetime, time

import numpy as np
import pandas as pd

from apps.core.models import OPERATOR, Actor, Level
from apps.core.rules import calendar, pdf, quarters
from apps.core.services import demo, parties
from apps.reserve import jobs
from apps.reserve.models import Activation, Reason, Shelf, Trigger
from apps.reserve.rules import fuel, units
from apps.reserve.rules.timeline import HOUR, PROVIDER_TEST, Delivery
from apps.reserve.services import activating, covering, following, library, selling, tendering, triggers
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.runs.services import scripted

PARTIES = {
    "RESERVE": ("Reserve desk", "reserve_operator"),
    "PEAKGEN": ("Peak Generation", "reserve_provider"),
    "OLDSTEAM": ("Old Steam Power", "reserve_provider"),
    "FLEXPOOL": ("Flex Pool", "reserve_provider"),
    "LATEBUY": ("Late Buyer", "power_brp"),
}
REGISTER = {
    "plants": """unit,party,pmax_mw,pmin_mw,warm_up_minutes,ramp_minutes,swing_minutes,fuel,gj_per_mwh,\
cold_fixed_eur,hot_fixed_eur,cold_start_gj,hot_start_gj,prolongation_gj_h
RIVERSIDE-GT,PEAKGEN,180,60,120,30,15,gas,9.5,9000,4000,600,300,90
HARBOUR-ST,OLDSTEAM,240,110,300,90,30,,,,,,,
HARBOUR-GT,OLDSTEAM,40,15,30,15,15,,,,,,,""",
    "portfolios": """unit,party,mode,variant,warm_up_minutes,ramp_minutes
MILLS,FLEXPOOL,drop_by,SDR_4,60,15""",
    "points": """unit,point,kind,limit_mw,consent,r1_floor_mw
MILLS,PAPER-MILL,distribution,6,1,4""",
}
NEEDS = "tender,winter,total_mw,min_sgr_mw,max_sgr_mw,min_sdr_mw,max_sdr_mw,cold_starts,hot_starts,activation_hours"  # noqa: E501
OFFERS = (
    "tender,offer,party,unit,kind,mw,winters,reservation_eur_mw_h,cold_start_eur,hot_start_eur,"
    "variable_eur_mwh,divisible,exclusive_groups,requires"
)
BIDS = (
    "GT,PEAKGEN,RIVERSIDE-GT,SGR,180,{winters},4.60,13000,6000,85,0,,",
    "ST,OLDSTEAM,HARBOUR-ST,SGR,240,{winters},6.90,41000,20000,120,0,,",
    "DR,FLEXPOOL,MILLS,SDR,30,{winters},5.20,2500,2500,480,1,,",
)
LINKED = "GT2,OLDSTEAM,HARBOUR-GT,SGR,40,{winters},2.10,3000,1500,150,0,,ST"
PLANT, POINT = "RIVERSIDE-GT", "PAPER-MILL"


def _load(name: str, text: str, at: datetime, by: Actor = OPERATOR) -> None:
    scripted.load(f"reserve_{name}.csv", text, by=by, at=at)


def _series(name: str, starts: list[datetime], at: datetime, **columns: object) -> None:
    frame = pd.DataFrame(
        {"datetime" if name == "balance" else "start": [quarters.iso(each) for each in starts], **columns}
    )
    _load(name, frame.to_csv(index=False), at)


def _days(first: date, end: date) -> list[datetime]:
    return quarters.between(quarters.midnight(first), quarters.midnight(end))


def _offtake(starts: list[datetime]) -> np.ndarray:
    noise = np.random.default_rng(len(starts)).normal(0, 0.4, len(starts))
    return np.round(40 - 5 * np.cos(np.arange(len(starts)) * np.pi / 48) + noise, 1)


def _provider(party: str) -> Actor:
    return Actor(party=parties.find(party), level=Level.APPROVER)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Running the strategic reserve")
    today = quarters.day_of(at)
    winter = today.year - (today.month < 12)  # the last whose November is over
    spring = calendar.instant(date(winter, 4, 3), time(10))
    rows = [f"{party},{name} {demo.LABEL},{role}" for party, (name, role) in PARTIES.items()]
    scripted.load("parties.csv", "\n".join(["id,name,roles", *rows]), by=OPERATOR, at=spring)
    settings = (
        f"reserve.certification_winters,{winter}-01-01,1\nreserve.shortage_price_eur,{winter}-01-01,4000"
    )
    scripted.load("parameters.csv", f"name,valid_from,value\n{settings}", by=OPERATOR, at=spring)
    for name, text in REGISTER.items():
        _load(name, text, spring)
    past = _days(*units.winter_days(winter - 1))
    _series("meter_values", past, spring, meter=POINT, mw=_offtake(past))
    _load("combined_tests", f"point,service,date,passed\n{POINT},r1,{winter}-03-14,1", spring)
    _load("perimeters", f"meter,valid_from,party\n{PLANT},{winter}-01-01,LATEBUY", spring)
    _tender(f"T{winter}", [winter, winter + 1], spring, spring + 30 * calendar.DAY, (*BIDS, LINKED))
    tendering.unseal(spring + 30 * calendar.DAY)
    decree = f"T{winter},GT,Decree on the price of reservation {demo.LABEL},180,4.40"
    _load("decrees", f"tender,offer,decree,mw,reservation_eur_mw_h\n{decree}", spring + 35 * calendar.DAY)
    _documents(winter, spring)
    for job in (jobs.CERTIFICATION, jobs.TENDER):
        scripted.publish(job, {"tender": f"T{winter}"}, at=spring + 40 * calendar.DAY)
    _november(winter, at)
    _tender(
        f"T{winter + 2}", [winter + 2], at, quarters.midnight(today + 14 * calendar.DAY) + 12 * HOUR, BIDS[1:]
    )
    _today(f"T{winter}-GT", at)
    for party in ("RESERVE", "PEAKGEN", "FLEXPOOL", "LATEBUY"):
        demo.add_account(party)


def _tender(name: str, winters: list[int], at: datetime, closes: datetime, bids: tuple[str, ...]) -> None:
    _load("needs", "\n".join([NEEDS, *(f"{name},{each},205,150,,,,1,0,3" for each in winters)]), at)
    _load("tenders", f"tender,closes_at,prices_public\n{name},{quarters.iso(closes)},1", at)
    year = at.year - (at.month < 4)  # the last January that is over
    cold = [date(year, 1, 18), date(year - 1, 2, 7), date(year - 3, 12, 13)]
    for day, pence in zip(cold, (58, 49, 55), strict=True):
        _fuel_prices(day, pence, at)
    _load("cold_days", "\n".join(["tender,date", *(f"{name},{day}" for day in cold)]), at)
    for bid in bids:
        _load(
            "offers", f"{OFFERS}\n{name},{bid.format(winters=len(winters))}", at, _provider(bid.split(",")[1])
        )


def _fuel_prices(day: date, pence: int, at: datetime) -> None:
    rows = f"gas,{day},{pence}\ngbp,{fuel.rate_day(day)},1.17\nco2,{day},24"
    _load("fuel_prices", f"index,date,value\n{rows}", at)


def _documents(winter: int, at: datetime) -> None:
    for kind, title, day in (
        (Shelf.PROCEDURE, f"Tender procedure for {units.winter_name(winter)}", date(winter, 2, 15)),
        (Shelf.MINUTES, "Consultation of the providers", date(winter, 1, 20)),
    ):
        paper = pdf.Document(f"{title} {demo.LABEL}")
        paper.paragraph("This page stands in for a document of the reserve operator.")
        library.publish(f"{title} {demo.LABEL}", kind, day, paper.render(), by=OPERATOR, at=at)


def _auction(day: date) -> None:
    """An exchange leaves an evening's hour unserved, and the plant covers it."""
    at, hour = calendar.instant(day - calendar.DAY, time(13)), quarters.iso(calendar.instant(day, time(18)))
    _fuel_prices(day, 61, at)
    _load("day_ahead", f"exchange,start,eur_per_mwh,unserved_mw\nSPOT,{hour},3000,120", at)
    _load("unserved_orders", f"exchange,start,party,mw\nSPOT,{hour},LATEBUY,120", at)
    list(selling.detect(at))
    covering.adopt(Trigger.objects.current().get(kind=Reason.ECONOMIC), by=OPERATOR, at=at)


def _evening_peak(starts: list[datetime]) -> np.ndarray:
    return np.exp(-(((np.arange(len(starts)) / 4 % 24 - 19) / 1.6) ** 2))


def _forecasts(starts: list[datetime], short_mw: int, at: datetime) -> None:
    production = np.round(10_500 - 1500 * np.cos((np.arange(len(starts)) / 4 - 3) * np.pi / 12))
    consumption = production + np.round(short_mw * _evening_peak(starts))
    curves = {"production_mw": production, "consumption_mw": consumption}
    _series("forecasts", starts, at, **curves, incremental_bids_mw=400, balancing_mw=1400)


def _november(winter: int, now: datetime) -> None:
    first, end = date(winter, 11, 1), date(winter, 12, 1)
    day, month = calendar.working_day(first, 15), _days(first, end)
    auction_day = calendar.working_day(first, 18)
    morning, evening = (calendar.instant(day, time(each)) for each in (9, 18))
    is_out = (np.arange(len(month)) // 48) == 15
    out = {"pmax_mw": np.where(is_out, 90, 180), "reason": np.where(is_out, "A burner has failed.", "")}
    _series("nominations", month, morning, unit=PLANT, **out)
    _fuel_prices(day, 52, morning)
    _forecasts(quarters.of_day(day), 600, morning)
    analysis = "A cold evening without wind, and imports are at their limit."
    trigger = triggers.declare(evening, evening + 2 * HOUR, None, analysis, by=OPERATOR, at=morning)
    covering.adopt(trigger, by=OPERATOR, at=morning)
    _auction(auction_day)
    history = _days(first - 7 * calendar.DAY, end)
    offtake = _offtake(history)
    for own in Activation.objects.current().order_by("start"):
        terms = Terms.named(Book(), own.contract)
        ramp, asked = own.start - terms.ramp, terms.requested(own) / units.MW
        activating.notify(own.activation, by=OPERATOR, at=terms.notify_by(own.start))
        activating.acknowledge(
            own.activation, by=_provider(own.party_id), at=terms.notify_by(own.start) + HOUR / 20
        )
        activating.confirm(own.activation, by=OPERATOR, at=ramp)
        if terms.contract.kind == units.SGR:
            asked[-2] -= 9
            _series(
                "meter_values", quarters.between(ramp, own.end), own.end, meter=PLANT, mw=np.round(asked, 2)
            )
        else:
            offtake[history.index(ramp) :][: len(asked)] -= asked + 1
        list(activating.advance(own.end))
    settled = min(now, quarters.midnight(end) + 60 * HOUR)
    _series("meter_values", history, settled, meter=POINT, mw=np.round(offtake, 1))
    starts = [*quarters.of_day(day), *quarters.of_day(auction_day)]
    peak = _evening_peak(starts)
    nrv, price = np.round(40 + 260 * peak), np.round(70 + 180 * peak, 2)
    prices = {"positive_imbalance_price": price, "negative_imbalance_price": price}
    _series("balance", starts, settled, net_regulation_volume=nrv, system_imbalance=-nrv - 10, **prices)
    _series("margins", starts, settled, incremental_bids_mw=400)
    levels = np.repeat(np.arange(1, 7) * 100, len(starts))
    _series("price_ladder", starts * 6, settled, level_mw=levels, eur_per_mwh=60 + levels**2 // 900)
    scripted.publish(jobs.MONTH, {"month": f"{first:%Y-%m}"}, at=settled)


def _today(contract: str, at: datetime) -> None:
    """In winter, there is something to do: a test waits for the operator's answer."""
    today = quarters.day_of(at)
    later = today + 2 * calendar.DAY
    _forecasts(_days(today, later), 250, at)
    if units.winter_of(today) and units.winter_of(later):
        _series("nominations", quarters.of_day(today), at, unit=PLANT, pmax_mw=180)
        monday = following.next_monday(at)
        indices = f"gas_week,{monday},54\nco2_week,{monday},25\ngbp,{fuel.rate_day(monday)},1.17"
        _load("fuel_prices", f"index,date,value\n{indices}", at)
        _load(
            "week_prices", f"unit,week,incremental_eur_mwh\n{PLANT},{monday},89.50", at, _provider("PEAKGEN")
        )
        start = calendar.instant(later, time(10))
        activating.plan(
            contract, Delivery(start, start + 2 * HOUR, PROVIDER_TEST), None, by=_provider("PEAKGEN"), at=at
        )
