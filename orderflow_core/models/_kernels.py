"""The compiled loops of both models.

An order is one integer, 2 × (pieces left) + (1 for a buy), so executing a piece subtracts 2
and an order below 2 is finished. Every random number is a function of a key and a counter, so
a stream is the same however it is cut into chunks. Numba's cache does not notice a change in
another file, so these functions call only each other.
"""

from typing import Any

import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from .._checks import Floats, Ints
from .._jit import kernel

BLOCK = 2048  # Steps whose random numbers are made together, and stay in the first-level cache.
CELL_BITS = 12  # The table of short lengths has 2^12 cells.

U = np.uint64  # Unsigned indices spare Numba its test for negative ones.
_LOW = U(0xFFFFFFFF)


@intrinsic  # type: ignore[untyped-decorator]
def _select(context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """``yes if condition else no``, marked unpredictable so that LLVM keeps it free of jumps."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = builder.select(*arguments)
        result.set_metadata("unpredictable", builder.module.add_metadata([]))
        return result

    return yes(condition, yes, no), generate


@kernel
def random_bits(key: np.uint64, counter: int) -> np.uint64:
    """The SplitMix64 generator. With no state to carry, its loops vectorise."""
    z = key + U(counter) * U(0x9E3779B97F4A7C15)
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return z ^ (z >> U(31))


@kernel
def _unbiased(product: np.uint64, n: np.uint64, key: np.uint64, step: int) -> np.uint64:
    """A pick below n from (32 random bits) × n, by Lemire's method: rarely a division."""
    if (product & _LOW) < n:
        tries = 0
        while (product & _LOW) < (_LOW + U(1)) % n:
            product = (random_bits(random_bits(~key, step), tries) & _LOW) * n
            tries += 1
    return product >> U(32)


@kernel
def fill_picks(picks: NDArray[np.uint32], n: int, key: np.uint64, step: int) -> None:
    """Uniform picks, two from each draw. `step` and the length of `picks` are even."""
    pairs = picks.view(np.uint64)
    doubtful = False
    for i in range(pairs.size):
        bits = random_bits(key, step // 2 + i)
        first, second = (bits & _LOW) * U(np.uint32(n)), (bits >> U(32)) * U(np.uint32(n))
        pairs[i] = (first >> U(32)) | (second & ~_LOW)
        doubtful |= bool(min(first & _LOW, second & _LOW) < U(n))
    if doubtful:  # Kept out of the loop above, so that it vectorises.
        for i in range(picks.size):
            bits = random_bits(key, (step + i) // 2) >> U(32 * (i % 2))
            picks[i] = _unbiased((bits & _LOW) * U(n), U(n), key, step + i)


@kernel
def _fill_weighted_picks(
    picks: NDArray[np.uint32], edges: Floats, key: np.uint64, step: int
) -> None:
    for i in range(picks.size):
        u = (random_bits(key, step + i) >> U(11)) * 2.0**-53
        picks[i] = np.searchsorted(edges, u, side="right")


@kernel
def fill_orders(
    orders: Ints, table: NDArray[np.int32], key: np.uint64, first: int
) -> tuple[Ints, Floats]:
    """New orders, with lengths looked up by the top bits of a draw: no power to compute.

    A cell that holds more than one length has 0 in the table. The positions and uniform numbers
    of those orders are returned, for the law's own formula to finish.
    """
    for i in range(orders.size):  # Apart from the look-up, which would not vectorise well.
        orders[i] = random_bits(key, first + i)
    missed, count = np.empty(orders.size, np.int64), 0
    for i in range(orders.size):
        length = table[U(orders[i]) >> U(64 - CELL_BITS)]
        orders[i] = 2 * length + (orders[i] & 1)
        if length == 0:
            missed[count] = i
            count += 1
    uniform = np.empty(count)
    for i in range(count):
        uniform[i] = (random_bits(key, first + missed[i]) | U(1)) * 2.0**-64
    return missed[:count], uniform


@kernel
def run_fixed(
    pool: Ints,
    edges: Floats | None,
    orders: Ints,
    key: np.uint64,
    step: int,
    signs: NDArray[np.int8],
    ids: Ints | None,
    pool_ids: Ints,
    next_id: int,
) -> tuple[int, Any]:
    """Fill `signs` until it is full or `orders` runs low. Return the steps and orders used."""
    picks = np.zeros(BLOCK, np.uint32)
    done, used = 0, U(0)
    while done < signs.size:
        block = signs[done : done + BLOCK]
        if np.int64(used) + block.size > orders.size:
            break
        if edges is not None:
            _fill_weighted_picks(picks, edges, key, step + done)
        elif pool.size > 1:
            fill_picks(picks, pool.size, key, step + done)
        for t in range(block.size):
            slot = picks[t]
            order = pool[slot]
            block[t] = 2 * (order & 1) - 1
            finished = order < 4
            pool[slot] = _select(finished, orders[used], order - 2)
            if ids is not None:
                ids[done + t] = pool_ids[slot]
                pool_ids[slot] = _select(finished, next_id + np.int64(used), pool_ids[slot])
            used += U(finished)
        done += block.size
    return done, np.int64(used)


@kernel
def run_lambda(
    pool: Ints,
    size: int,
    rate: float,
    orders: Ints,
    key: np.uint64,
    step: int,
    signs: NDArray[np.int8],
    ids: Ints | None,
    active: Ints | None,
    pool_ids: Ints,
    next_id: int,
) -> tuple[int, Any, Any, Any]:
    """As `run_fixed`, and also return the new size of the pool and the sum of N(t)."""
    arrives, draws = np.empty(BLOCK, np.bool_), np.empty(BLOCK, np.uint32)
    threshold = U(rate * 2.0**64)
    done, used, n, total = 0, U(0), U(size), U(0)
    while done < signs.size:
        block = signs[done : done + BLOCK]
        if np.int64(used) + block.size > orders.size:
            break
        for t in range(block.size):
            arrives[t] = random_bits(key, 2 * (step + done + t)) < threshold
            draws[t] = random_bits(key, 2 * (step + done + t) + 1) & _LOW
        for t in range(block.size):
            # The next order always waits just past the end, so arriving is only an addition.
            pool[n] = orders[used]
            if ids is not None:
                pool_ids[n] = next_id + np.int64(used)
            new = U(arrives[t] | (n == U(0)))
            n += new
            used += new
            total += n
            slot = _unbiased(draws[t] * n, n, key, step + done + t)
            order = pool[slot]
            block[t] = 2 * (order & 1) - 1
            finished = order < 4
            pool[slot] = _select(finished, pool[n - U(1)], order - 2)  # The last fills the gap.
            if ids is not None and active is not None:
                ids[done + t], active[done + t] = pool_ids[slot], n
                pool_ids[slot] = _select(finished, pool_ids[n - U(1)], pool_ids[slot])
            n -= U(finished)
        done += block.size
    return done, np.int64(used), np.int64(n), np.int64(total)
