"""A day's market as one linear program: the most welfare that the domains allow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import NDArray

from apps.flowbased.rules import solver
from apps.flowbased.rules.borders import Pair, incidence
from apps.flowbased.rules.domains import Domain
from apps.flowbased.rules.solver import Floats

Indexes = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Book:
    """Orders, with an entry in each array for each of an order's hours."""

    hour: Indexes  # its place among the day's markets
    hub: Indexes  # its place among that hour's hubs
    mw: Floats  # positive to sell, negative to buy
    price: Floats
    block: Indexes  # blocks are numbered from 0; -1 for an hourly order

    @property
    def blocks(self) -> int:
        return int(self.block.max(initial=-1)) + 1


@dataclass(frozen=True, eq=False)
class Market:
    """An hour's domain, and the borders over which an intuitive result must find its exchanges."""

    name: str
    domain: Domain
    borders: list[Pair]


@dataclass
class _Rows:
    """Rows that are being gathered, as blocks of a sparse matrix."""

    low: list[float] = field(default_factory=list)
    high: list[float] = field(default_factory=list)
    entries: list[tuple[Indexes, Indexes, Floats]] = field(default_factory=list)

    def add(self, high: Floats, equal: bool, *parts: tuple[int, Floats]) -> slice:
        """Each part is its first column and its coefficients."""
        first = len(self.low)
        self.high.extend(high)
        self.low.extend(high if equal else np.full(len(high), -np.inf))
        for column, values in parts:
            rows, columns = np.nonzero(values)
            self.entries.append((first + rows, column + columns, values[rows, columns]))
        return slice(first, len(self.low))


class Model:
    """Columns: each hourly order's MW, each block's share, then each hour's net positions and exchanges.

    In an hour of `patched`, the net positions are made of exchanges, and the constraints marked there count
    only the exchanges that load them. No exchange then earns anything by relieving such a constraint, so none
    runs from a dearer hub to a cheaper one for its sake (Flow-Based 7).
    """

    def __init__(
        self, markets: Sequence[Market], book: Book, patched: Mapping[int, NDArray[np.bool_]]
    ) -> None:
        self.book, hourly = book, book.block < 0
        self.order_columns = np.where(hourly, np.cumsum(hourly) - 1, hourly.sum() + book.block)
        self.block_columns = hourly.sum() + np.arange(book.blocks)
        self.order_entries = np.where(hourly, np.sign(book.mw), book.mw)
        high = [abs(book.mw[hourly]), np.ones(book.blocks)]
        low = [np.zeros(int(hourly.sum()) + book.blocks)]
        self.balances: list[slice] = []
        self.constraints: list[slice] = []
        self.positions: list[slice] = []
        rows, column = _Rows(), len(low[0])
        for number, market in enumerate(markets):
            hubs = len(market.domain.hubs)
            exchanges = self._add_hour(rows, market, column, patched.get(number))
            low += [np.full(hubs, -np.inf), np.zeros(exchanges)]
            high.append(np.full(hubs + exchanges, np.inf))
            column += hubs + exchanges
        self.order_rows = np.array([each.start for each in self.balances])[book.hour] + book.hub
        rows.entries.append((self.order_rows, self.order_columns, self.order_entries))
        at_rows, at_columns, values = map(np.concatenate, zip(*rows.entries, strict=True))
        self.program = solver.Program(
            cost=np.bincount(self.order_columns, self.order_entries * book.price, column).astype(np.float64),
            low=np.concatenate(low),
            high=np.concatenate(high),
            matrix=scipy.sparse.csc_array((values, (at_rows, at_columns)), shape=(len(rows.low), column)),
            row_low=np.array(rows.low),
            row_high=np.array(rows.high),
        )

    def _add_hour(self, rows: _Rows, market: Market, column: int, patched: NDArray[np.bool_] | None) -> int:
        """Says how many columns of exchanges the hour has."""
        domain, hubs = market.domain, len(market.domain.hubs)
        self.positions.append(slice(column, column + hubs))
        self.balances.append(rows.add(np.zeros(hubs), True, (column, -np.eye(hubs))))
        if patched is None:
            rows.add(np.zeros(1), True, (column, np.ones((1, hubs))))
            self.constraints.append(rows.add(domain.ram, False, (column, domain.ptdf)))
            return 0
        steps = incidence(domain.hubs, market.borders + [pair[::-1] for pair in market.borders])
        rows.add(np.zeros(hubs), True, (column, np.eye(hubs)), (column + hubs, -steps.T))
        loads = np.maximum(domain.ptdf @ steps.T, 0) * patched[:, None]
        plain = domain.ptdf * ~patched[:, None]
        self.constraints.append(rows.add(domain.ram, False, (column, plain), (column + hubs, loads)))
        return len(steps)

    def accepted(self, values: Floats) -> Floats:
        """The MW that each entry of the book trades."""
        return abs(values[self.order_columns] * self.order_entries)
