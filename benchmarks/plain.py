"""The baselines: what one would write first, compiled by Numba."""

import numba
import numpy as np
from numpy.typing import NDArray

from orderflow_core._util.bitwise import random_bits
from orderflow_core.models import _plain

_fixed_n_model, _lambda_model = numba.njit(_plain.fixed_n_model), numba.njit(_plain.lambda_model)


@numba.njit
def _length(rng: np.random.Generator) -> int:
    """A draw from ``Pareto(1.5)``."""
    return int((1 - rng.random()) ** (-1 / 1.5) + rng.random())


def fixed_n(n: int, steps: int) -> NDArray[np.int8]:
    return _fixed_n_model(_length, n, steps, np.random.default_rng(0))


def arrivals(rate: float, steps: int) -> NDArray[np.int8]:
    return _lambda_model(_length, rate, steps, np.random.default_rng(0))[0]


@numba.njit
def acf(signs: NDArray[np.int8], lags: NDArray[np.int64]) -> NDArray[np.float64]:
    result = np.empty(lags.size)
    for i, lag in enumerate(lags):
        total = 0
        for t in range(signs.size - lag):
            total += signs[t] * signs[t + lag]
        result[i] = total / (signs.size - lag)
    return result


@numba.njit(nogil=True)
def words(count: int) -> NDArray[np.uint64]:
    """The package's generator and nothing else, into a block that stays in cache."""
    block = np.empty(2048, np.uint64)
    for start in range(0, count, block.size):
        for i in range(block.size):
            block[i] = random_bits(np.uint64(1), start + i)
    return block
