"""Both models as Section II of the paper describes them, one step at a time.

These loops define what ``FixedNModel`` and ``LambdaModel`` must do. The tests compare the fast
code with them, and the benchmarks compile them with Numba to see how much faster it is. They use
their random numbers differently, so the signs agree in distribution, not seed by seed.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

DrawLength: TypeAlias = Callable[[np.random.Generator], int]
"""Draws L, the number of pieces in a new metaorder."""


def fixed_n_model(
    draw_length: DrawLength, n: int, steps: int, rng: np.random.Generator
) -> NDArray[np.int8]:
    """The signs of the fixed-N model, which begins with `n` new metaorders.

    Examples
    --------
    With one slot, and three pieces to every metaorder, the signs come in threes.

    >>> signs = fixed_n_model(lambda rng: 3, n=1, steps=300, rng=np.random.default_rng(0))
    >>> np.unique(signs.reshape(-1, 3), axis=0).tolist()
    [[-1, -1, -1], [1, 1, 1]]
    """
    pieces_left = np.array([draw_length(rng) for _ in range(n)])
    sign = np.array([1 if rng.random() < 0.5 else -1 for _ in range(n)])
    signs = np.empty(steps, np.int8)
    for t in range(steps):
        # Pick a metaorder at random, and execute one piece of it.
        i = int(n * rng.random())
        signs[t] = sign[i]
        pieces_left[i] -= 1
        # If that was its last piece, a new metaorder takes its slot.
        if pieces_left[i] == 0:
            pieces_left[i] = draw_length(rng)
            sign[i] = 1 if rng.random() < 0.5 else -1
    return signs


def lambda_model(
    draw_length: DrawLength, rate: float, steps: int, rng: np.random.Generator
) -> tuple[NDArray[np.int8], float]:
    """The signs of the λ model, which begins with no metaorders, and the mean of N(t)."""
    # The n metaorders in progress are the first n entries. At most one arrives in a step.
    pieces_left, sign = np.empty(steps, np.int64), np.empty(steps, np.int8)
    n = sum_of_n = 0
    signs = np.empty(steps, np.int8)
    for t in range(steps):
        # A metaorder arrives with probability λ, or for certain if there is none.
        if n == 0 or rng.random() < rate:
            pieces_left[n] = draw_length(rng)
            sign[n] = 1 if rng.random() < 0.5 else -1
            n += 1
        sum_of_n += n
        # Pick a metaorder at random, and execute one piece of it.
        i = int(n * rng.random())
        signs[t] = sign[i]
        pieces_left[i] -= 1
        # If that was its last piece it leaves, and the last entry fills the gap.
        if pieces_left[i] == 0:
            n -= 1
            pieces_left[i], sign[i] = pieces_left[n], sign[n]
    return signs, sum_of_n / steps
