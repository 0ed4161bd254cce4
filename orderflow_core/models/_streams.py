"""One run of a model, advanced a chunk at a time so that Python can see a Ctrl-C."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Ints
from ..sizes import Sizes
from . import _kernels

CHUNK = 2**20  # Steps between returns to Python: a few milliseconds.


def length_table(sizes: Sizes) -> NDArray[np.int32]:
    """For each equal cell of (0, 1], its length, or 0 if the length changes inside it."""
    edges = sizes._draw(np.maximum(np.linspace(0, 1, 2**_kernels.CELL_BITS + 1), 2.0**-64))
    return np.where((edges[:-1] == edges[1:]) & (edges[1:] < 2**30), edges[1:], 0).astype(np.int32)


class Stream(ABC):
    """The pool of hidden orders, and a supply of new ones."""

    def __init__(self, sizes: Sizes, table: NDArray[np.int32], rng: np.random.Generator) -> None:
        self.sizes, self.table = sizes, table
        self.order_key, self.pick_key = rng.integers(2**64, size=2, dtype=np.uint64)
        self.orders: Ints = np.empty(0, np.int64)
        self.step = self.arrived = self.total_active = 0

    def fill(
        self, signs: NDArray[np.int8], ids: Ints | None = None, active: Ints | None = None
    ) -> None:
        """Run for as many steps as `signs` holds."""
        while signs.size:
            if self.orders.size < min(signs.size, _kernels.BLOCK):
                # Usually enough for the whole chunk: each return to Python holds up other threads.
                self._resupply(min(signs.size, signs.size // 2 + _kernels.BLOCK))
            steps, used = self._advance(signs, ids, active)
            self.step += steps
            self.arrived += used
            self.orders, signs = self.orders[used:], signs[steps:]
            if ids is not None and active is not None:
                ids, active = ids[steps:], active[steps:]

    def _resupply(self, count: int) -> None:
        self.orders = np.empty(count, np.int64)
        missed, u = _kernels.fill_orders(self.orders, self.table, self.order_key, self.arrived)
        self.orders[missed] += 2 * self.sizes._draw(u)

    @abstractmethod
    def _advance(
        self, signs: NDArray[np.int8], ids: Ints | None, active: Ints | None
    ) -> tuple[int, int]:
        """Run until the signs are full or the supply is low. Return the steps and orders used."""


class FixedStream(Stream):
    """A run of the fixed-N model, from orders with `lengths` pieces left."""

    def __init__(
        self,
        sizes: Sizes,
        table: NDArray[np.int32],
        rng: np.random.Generator,
        lengths: Ints,
        edges: Floats | None,
    ) -> None:
        super().__init__(sizes, table, rng)
        self.pool = 2 * lengths + rng.integers(2, size=lengths.size)
        self.pool_ids = np.arange(lengths.size)
        self.edges = edges

    def _advance(
        self, signs: NDArray[np.int8], ids: Ints | None, active: Ints | None
    ) -> tuple[int, int]:
        n = self.pool.size
        steps, used = _kernels.run_fixed(
            self.pool, self.edges, self.orders, self.pick_key, self.step,
            signs, ids, self.pool_ids, n + self.arrived,
        )  # fmt: skip
        self.total_active += n * steps
        if active is not None:
            active[:steps] = n
        return steps, used


class LambdaStream(Stream):
    """A run of the λ model, from an empty pool that grows as it must."""

    def __init__(
        self, sizes: Sizes, table: NDArray[np.int32], rng: np.random.Generator, rate: float
    ) -> None:
        super().__init__(sizes, table, rng)
        self.rate, self.size = rate, 0
        self.pool: Ints = np.empty(0, np.int64)
        self.pool_ids: Ints = np.empty(0, np.int64)

    def _advance(
        self, signs: NDArray[np.int8], ids: Ints | None, active: Ints | None
    ) -> tuple[int, int]:
        room = self.size + min(signs.size, self.orders.size) + 1
        if room > self.pool.size:
            self.pool, self.pool_ids = (
                self._moved(self.pool, 2 * room),
                self._moved(self.pool_ids, 2 * room),
            )
        steps, used, self.size, total = _kernels.run_lambda(
            self.pool, self.size, self.rate, self.orders, self.pick_key, self.step,
            signs, ids, active, self.pool_ids, self.arrived,
        )  # fmt: skip
        self.total_active += total
        return steps, used

    def _moved(self, old: Ints, room: int) -> Ints:
        new = np.empty(room, np.int64)
        new[: self.size] = old[: self.size]
        return new
