"""The compiled loop of the λ model. ``_plain.lambda_model`` is the same model, written simply.

A metaorder is one integer, 2 × (pieces left) + (1 for a buy), so executing a piece subtracts 2,
and a value below 4 has one piece left. Every random number is a function of a key and a counter,
so the signs are the same however the steps are cut into chunks.

A step uses one word of 64 random bits. The low 32 pick a metaorder, the next is the sign of a new
one, and the top 16 give its length. The loop avoids ``if`` wherever the outcome is random, since a
processor loses more time on a branch that it guessed wrongly than on the rest of the step.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._util.bitwise import U, random_bits, select
from .._util.checks import Ints
from .._util.jit import kernel
from ._lengths import SPARE_BITS

BLOCK = 2048  # Random numbers are made this many at a time, which fit in the first-level cache.

_LOW_HALF, _ONE = U(0xFFFFFFFF), U(1)


@kernel
def uniform_pick(product: np.uint64, n: np.uint64, key: np.uint64, step: int) -> np.uint64:
    """A uniform whole number below n, given the `product` of n and 32 random bits.

    The product's high half is almost uniform. Lemire's method makes it exactly so, by drawing
    again in the rare case that the low half is below 2³² mod n.
    """
    if (product & _LOW_HALF) < n:
        tries = 0
        while (product & _LOW_HALF) < (_LOW_HALF + _ONE) % n:
            product = (random_bits(random_bits(key, step), tries) & _LOW_HALF) * n
            tries += 1
    return product >> U(32)


@kernel
def run_lambda(
    pool: Ints,
    size: int,
    rate: float,
    table: NDArray[np.uint8],
    rare: Ints,
    key: np.uint64,
    step: int,
    signs: NDArray[np.int8],
    ids: Ints | None,
    active: Ints | None,
    pool_ids: Ints,
    next_id: int,
) -> tuple[int, int, int, Any, Any]:
    """Fill `signs` until it is full or the `rare` lengths run low.

    The first `size` entries of `pool` are the metaorders in progress. Return the steps and rare
    lengths used, the next id, the size of the pool and the sum of N(t).
    """
    arrives, draws = np.empty(BLOCK + 1, np.uint64), np.empty(BLOCK + 1, np.uint64)
    threshold = U(rate * 2.0**64)
    done, taken, n, total = 0, 0, U(size), U(0)
    while done < signs.size:
        block = signs[done : done + BLOCK]
        if taken + block.size > rare.size:
            break
        for t in range(block.size + 1):
            arrives[t] = random_bits(~key, step + done + t) < threshold
            draws[t] = random_bits(key, step + done + t)
        n_with_arrival = max(n + arrives[0], _ONE)  # An empty pool always gets an arrival.
        product = (draws[0] & _LOW_HALF) * n_with_arrival
        for t in range(block.size):
            # Always write a candidate at pool[n]. It counts only if one arrives, which saves a
            # branch.
            draw = draws[t]
            length = np.int64(table[draw >> (U(48) + SPARE_BITS)])
            # True only if one arrives and the table holds 0, as the right side is 0 or 1.
            if U(length) < n_with_arrival - n:
                length, taken = rare[taken], taken + 1
            pool[n] = 2 * length + np.int64(draw >> U(32) & _ONE)
            if ids is not None:
                pool_ids[n] = next_id
                next_id += int(n_with_arrival > n)
            n = n_with_arrival
            total += n
            slot = uniform_pick(product, n, key, step + done + t)
            metaorder = pool[slot]
            block[t] = metaorder
            finished = metaorder < 4
            # A finished metaorder leaves a gap, which the last one in the pool fills.
            pool[slot] = select(finished, pool[n - _ONE], metaorder - 2)
            if ids is not None and active is not None:
                ids[done + t], active[done + t] = pool_ids[slot], n
                pool_ids[slot] = select(finished, pool_ids[n - _ONE], pool_ids[slot])
            # The next pick depends on whether this metaorder has finished, which is not known
            # until it is loaded from memory. Working out both cases meanwhile saves the wait.
            more, bits = n + arrives[t + 1], draws[t + 1] & _LOW_HALF
            fewer = max(more - _ONE, _ONE)
            n_with_arrival = select(finished, fewer, more)
            product = select(finished, bits * fewer, bits * more)
            n -= U(finished)
        # Turn the lowest bits into ±1. As a loop of its own, this uses vector instructions.
        for t in range(block.size):
            block[t] = 2 * (block[t] & 1) - 1
        done += block.size
    return done, taken, next_id, np.int64(n), np.int64(total)
