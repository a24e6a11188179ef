"""An invented gas market of any size: its parties, weather, profiles, points and readings."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from apps.core.rules import calendar, sheets
from apps.core.rules.gasdays import GasMonth
from apps.core.services.demo import LABEL
from apps.profiling.rules import keys

File = tuple[str, bytes]

CLEARING, GRT = "Clearing", "GRT"
NETWORKS = {"NORD": "ARDOISE", "CENTRE": "ARDOISE", "SUD": "MINETTE"}  # each with its historical supplier
PRIMARY, SECONDARY = ("ARDOISE", "GRES", "MINETTE"), ("CALCAIRE", "QUARTZ")
SUPPLIERS = PRIMARY + SECONDARY
PROFILE_MIX = {"HI": 0.6, "HC": 0.12, "PC": 0.1, "PM": 0.06, "PP": 0.04, "TC": 0.04, "EC": 0.04}
ANNUAL_KWH = {"HI": 24e3, "HC": 120e3, "PC": 90e3, "PM": 150e3, "PP": 200e3, "TC": 60e3, "EC": 3e3}
METER_DIGITS = 6
KWH_PER_M3 = 0.95 * 11.3
HISTORY_MONTHS = 30


@dataclass(frozen=True)
class Site:
    """A point with an hourly curve. Its power is a share of the market's profiled load."""

    idpc: str
    network: str
    kind: str
    supplier: str
    share: float


def idpc(network: int, number: int) -> str:
    return f"LU9999{network:02d}{number:025d}"


SITES = (
    Site(idpc(2, 9 * 10**9 + 1), "CENTRE", "realtime", "GRES", 0.12),
    Site(idpc(3, 9 * 10**9 + 2), "SUD", "recorded", "CALCAIRE", 0.06),
    Site(idpc(1, 9 * 10**9 + 3), "NORD", "free_injection", "QUARTZ", 0.01),
    Site(idpc(1, 9 * 10**9 + 4), "NORD", "regulated_injection", "", 0.02),
)


def _table(name: str, header: str, rows: sheets.Rows) -> File:
    return f"{name}.csv", sheets.as_csv(header.split(","), rows)


def _frame(name: str, frame: pd.DataFrame) -> File:
    return f"{name}.csv", frame.to_csv(index=False, lineterminator="\n").encode()


def _shape(*peaks: tuple[float, float]) -> keys.Floats:
    """A day's 24 shares, with a bump of some height at each gas hour."""
    hours = np.arange(24)
    shape = 1 + sum(height * np.exp(-(((hours - at) / 2.5) ** 2)) for at, height in peaks)
    return np.asarray(shape / np.sum(shape))


@dataclass(frozen=True)
class Register:
    """The same arguments give the same bytes. Nothing in it is dated after `today`."""

    points: int
    today: date
    seed: int = 1
    recent: float = 0.2  # the share of customers who chose their supplier within the history

    def random(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *purpose])

    @property
    def start(self) -> date:
        return calendar.add_months(self.today, -HISTORY_MONTHS)

    @cached_property
    def days(self) -> list[date]:
        return calendar.days(self.start, self.today)

    @cached_property
    def temperatures(self) -> dict[date, int]:
        season = -np.cos((np.array([day.timetuple().tm_yday for day in self.days]) - 15) * 2 * np.pi / 365)
        spells = np.convolve(self.random(1).normal(0, 1.6, len(season) + 4), np.ones(5) * 0.8, "valid")
        tenths = np.round((9.8 + 8.5 * season + spells) * 10).astype(int)
        return dict(zip(self.days, (tenths * 10 ** (keys.CELSIUS_PLACES - 1)).tolist(), strict=True))

    @cached_property
    def matrices(self) -> dict[str, keys.Matrix]:
        rows: dict[str, dict[str, keys.Floats]] = {}
        for name, base, morning in (("HI", 0.12, 1.1), ("HC", 0.2, 0.7), ("PC", 0.08, 1.5)):
            shape = _shape((1, morning), (12, 0.7))
            rows[name] = {
                str(t): ((base + 2.9 / (1 + np.exp((t - 4) / 4.5))) * shape).round(6) for t in range(-15, 31)
            }
        for name, weekend, noon in (("PP", 0.3, 1.0), ("TC", 0.7, 2.0), ("EC", 1.1, 3.0)):
            shape = _shape((5, noon), (12, 1.0))
            rows[name] = {
                row: (
                    shape * (1 if "workday" in row else weekend) * (0.85 if "summer" in row else 1.1)
                ).round(6)
                for row in keys.DAY_TYPES
            }
        return {name: keys.Matrix(name, self.start, own) for name, own in rows.items()}

    @cached_property
    def shares(self) -> keys.Floats:
        """Per profile, day and ordinary hour, the share of a year's energy."""
        own = {
            name: each.keys(self.days, self.temperatures, {6, 7, 8}) for name, each in self.matrices.items()
        }
        own = {name: values / values[:365].sum() for name, values in own.items()}
        own["PM"] = (own["PC"] + own["PP"]) / 2
        return np.array([own[name] for name in PROFILE_MIX])

    @cached_property
    def customers(self) -> pd.DataFrame:
        """Half of them are still with their network's historical supplier."""
        draw, size = self.random(2), self.points
        network = draw.choice(len(NETWORKS), size, p=[0.2, 0.5, 0.3])
        profile = draw.choice(len(PROFILE_MIX), size, p=list(PROFILE_MIX.values()))
        historical = np.array(list(NETWORKS.values()))[network]
        return pd.DataFrame(
            {
                "idpc": [idpc(own + 1, number) for number, own in enumerate(network.tolist(), 1)],
                "network": np.array(list(NETWORKS))[network],
                "profile": profile,
                "kwh": (np.array(list(ANNUAL_KWH.values()))[profile] * draw.lognormal(0, 0.35, size)).round(),
                "historical": historical,
                "supplier": np.where(draw.random(size) < 0.35, historical, draw.choice(SUPPLIERS, size)),
                "switched": (draw.random(size) < self.recent) * draw.integers(1, HISTORY_MONTHS + 1, size),
            }
        )

    @cached_property
    def mean_wh(self) -> float:
        """The profiled load of an average hour."""
        return float(self.customers["kwh"].sum()) * 1000 / 8760

    def profiled_wh(self, month: GasMonth, network: str) -> keys.Floats:
        """What a network's profiled customers really took."""
        own = self.customers[self.customers["network"] == network]
        annual = np.bincount(own["profile"], own["kwh"] * 1000, len(PROFILE_MIX))
        day = month.by_hour(np.arange(len(month.days))) + (month.first - self.start).days
        return np.asarray((annual[:, None] * self.shares[:, day, month.ordinary_hours]).sum(axis=0))

    def tables(self) -> Iterator[File]:
        yield from self._small_tables()
        yield _frame("gas_points", self._points())
        yield _frame("gas_supplies", self._supplies())
        yield _frame("gas_readings", self._readings())

    def _small_tables(self) -> Iterator[File]:
        start, kwh = self.start, self.mean_wh / 1000
        parties = [(CLEARING, "Gas Clearing", "gas_clearing"), (GRT, "Transport Gaz", "gas_tso")]
        parties += [(each, f"Réseau {each.title()}", "gas_dso") for each in NETWORKS]
        parties += [(each, f"{each.title()} Énergie", "gas_supplier") for each in SUPPLIERS]
        yield _table(
            "parties", "id,name,roles", [(own, f"{name} {LABEL}", role) for own, name, role in parties]
        )
        fines = {f"gas.penalty_p{number}": "500" if number == 2 else "250" for number in range(1, 11)}
        values = {"gas.default_modulation_supplier": PRIMARY[0], "gas.penalty_p8.NORD": "100", **fines}
        yield _table(
            "parameters", "name,valid_from,value", [(name, start, value) for name, value in values.items()]
        )
        networks = [(network, supplier, supplier) for network, supplier in NETWORKS.items()]
        yield _table("gas_networks", "id,historical_supplier,default_supplier", networks)
        contracts = [(f"ACH-{network}-{each}", network, each) for network in NETWORKS for each in SUPPLIERS]
        yield _table("gas_transport_contracts", "number,network,supplier", contracts)
        scale = 10**keys.CELSIUS_PLACES
        yield _table(
            "temperatures", "date,celsius", [(day, t / scale) for day, t in self.temperatures.items()]
        )
        rows = [
            (name, start, row, *(f"{key:.6f}" for key in own))
            for name, matrix in self.matrices.items()
            for row, own in matrix.rows.items()
        ]
        yield _table("gas_profiles", ",".join(("profile", "valid_from", "row", *keys.HOURS)), rows)
        tolerances = [
            (each, start, *(round(kwh * share * times) + 1 for times in (0.06, 0.35, 0.45)))
            for each, share in zip(PRIMARY, (0.5, 0.25, 0.25), strict=True)
        ]
        yield _table("gas_tolerances", "supplier,valid_from,hourly_kwh,cumulative_kwh,daily_kwh", tolerances)
        rights = [(SITES[-1].idpc, "GRES", start, 60), (SITES[-1].idpc, "QUARTZ", start, 40)]
        yield _table("gas_biogas_rights", "idpc,supplier,valid_from,percent", rights)

    def _points(self) -> pd.DataFrame:
        own = self.customers
        numbers = pd.Series(own.index + 1).astype(str).str.zfill(7)
        profiled = own[["idpc", "network"]].assign(
            kind="profiled",
            profile=np.array(list(PROFILE_MIX))[own["profile"]],
            annual_kwh=(own["kwh"] * self.random(3).uniform(0.85, 1.15, len(own))).round(-2).astype("Int64"),
            meter_number="M" + numbers,
            meter_digits=pd.array([METER_DIGITS] * len(own), dtype="Int64"),
            access_contract="A" + numbers,
        )
        sites = pd.DataFrame(
            [(each.idpc, each.network, each.kind) for each in SITES], columns=profiled.columns[:3]
        )
        return pd.concat([profiled, sites])

    def _supplies(self) -> pd.DataFrame:
        own = self.customers
        firsts = np.array([str(calendar.add_months(self.start, each)) for each in range(HISTORY_MONTHS + 1)])
        switched = (own["switched"] > 0) & (own["supplier"] != own["historical"])
        since = firsts[own["switched"] * switched]
        before = pd.DataFrame(
            {"idpc": own["idpc"], "supplier": own["historical"], "start": firsts[0], "end": since}
        )
        sites = [(each.idpc, each.supplier, firsts[0], "") for each in SITES if each.supplier]
        now = own[["idpc", "supplier"]].assign(start=since, end="")
        return pd.concat([before[switched], now, pd.DataFrame(sites, columns=before.columns)])

    def _readings(self) -> pd.DataFrame:
        """Three for each point, about a year apart."""
        own, draw = self.customers, self.random(4)
        last = len(self.days) - 22 - draw.integers(0, 220, len(own))
        day = last[:, None] - np.array([660, 340, 0]) + draw.integers(-8, 8, (len(own), 3))
        day = np.maximum(day, 0)
        years = self.shares.sum(axis=2).cumsum(axis=1)[own["profile"].to_numpy()[:, None], day]
        used = np.diff(years, prepend=0) * draw.normal(1, 0.05, day.shape) * own["kwh"].to_numpy()[:, None]
        meter = (
            draw.integers(0, 10**METER_DIGITS, len(own))[:, None] + used.cumsum(axis=1) / KWH_PER_M3
        ).astype(int)
        turns, index = np.divmod(meter, 10**METER_DIGITS)
        names = np.array([str(each) for each in self.days])
        return pd.DataFrame(
            {
                "idpc": own["idpc"].repeat(3).to_numpy(),
                "date": names[day.ravel()],
                "index": index.ravel(),
                "rollover": np.diff(turns, prepend=turns[:, :1]).ravel(),
                "correction_factor": draw.uniform(0.93, 0.97, day.size).round(4),
                "pcs": draw.uniform(11.2, 11.4, day.size).round(3),
                "received_on": names[(day + draw.integers(1, 14, day.shape)).ravel()],
            }
        )
