"""The autocorrelation of a series, by whichever of three methods is fastest."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from .._util import checks
from .._util.checks import Floats, Ints
from .._util.jit import kernel
from .._util.progress import progress_bar
from ._bits import SignProducts, pack
from ._series import check_spread, series

# Up to this many lags, for signs and for other series, summing each lag is faster than an FFT.
_MOST_PACKED, _MOST_DIRECT = 5000, 100
_BLOCK = 2**15  # Values worked on at a time, so that they stay in cache.


def acf(x: ArrayLike, lags: ArrayLike, demean: bool = True) -> Floats:
    """The autocorrelation of any real series at the given lags.

    It is the mean product over the T − τ pairs at lag τ, divided by its value at lag 0.
    This is ``adjusted=True`` in statsmodels. At lags near T it can exceed 1 in size.

    Parameters
    ----------
    x
        A list, an array of any real dtype, or a pandas or Polars series.
    lags
        The lags themselves, not their number: whole numbers from 0 to ``len(x) - 1``.
    demean
        Subtract the sample mean first. Turn this off when the true mean is known to be zero:
        under long memory the subtraction biases the result downwards.

    Examples
    --------
    >>> acf([1, 1, -1, -1, 1, 1, -1, -1], [0, 2, 4])
    array([ 1., -1.,  1.])
    """
    values, low, high = series("x", x)
    asked = checks.lags_within(lags, values.size, "the length of x")
    check_spread(low, high, demean)
    tau = np.append(0, asked)
    if (low, high) == (-1, 1) and tau.size <= _MOST_PACKED and _all_signs(values):
        sums = _sign_sums(values, tau, demean)
    else:
        sums = _real_sums(values, tau, float(values.mean(dtype=np.float64)) if demean else 0.0)
    means = sums / (values.size - tau)
    return np.asarray(means[1:] / means[0]).reshape(asked.shape)[()]


def acf_noise(signs: ArrayLike, lags: ArrayLike) -> Floats:
    """The standard error of `acf` at each lag, if the memory ended before that lag.

    This is Bartlett's formula: the variance is (1 + 2 Σ ρ(k)²)/T, summed over the shorter lags k.
    At lag 1 it is the 1/√T of shuffled signs, and from there it grows.

    Examples
    --------
    >>> acf_noise([1, 1, 1, -1, -1, -1] * 100, [1, 2]).round(3)
    array([0.041, 0.045])
    """
    values, _, _ = series("signs", signs)
    asked = checks.lags_within(lags, values.size, "the length of signs")
    rho = acf(values, np.arange(max(asked.max(), 1)))
    variances = np.append(0, 2 * np.cumsum(rho**2) - 1) / values.size
    return np.asarray(np.sqrt(variances[asked]))[()]


def _all_signs(x: NDArray[Any]) -> bool:
    return all((np.abs(x[i : i + 8 * _BLOCK]) == 1).all() for i in range(0, x.size, 8 * _BLOCK))


def _sign_sums(x: NDArray[Any], lags: Ints, demean: bool) -> Floats:
    products, buys = SignProducts(lags, x.size), 0
    with progress_bar(x.size, "sign") as advance:
        for start in range(0, x.size, products.chunk):
            chunk = x[start : start + products.chunk] > 0
            products.add(pack(chunk), chunk.size)
            buys += int(np.count_nonzero(chunk))
            advance(chunk.size)
    if not demean:
        return products.sums().astype(np.float64)
    # Σ (x_t − m)(x_(t+τ) − m) = Σ x_t·x_(t+τ) − m (Σ x_t + Σ x_(t+τ)) + (T − τ) m². The two sums
    # in the middle are the total without the last τ signs, and without the first τ.
    total = 2 * buys - x.size
    mean, ends = total / x.size, _partial_sums(x, lags) + _partial_sums(x[::-1], lags)
    return np.asarray(products.sums() - mean * (2 * total - ends) + (x.size - lags) * mean**2)


def _partial_sums(x: NDArray[Any], counts: Ints) -> Floats:
    """The sum of the first k values, for each k."""
    edges, position = np.unique(np.append(0, counts), return_inverse=True)
    parts = [x[a:b].sum(dtype=np.float64) for a, b in pairwise(edges)]
    return np.cumsum([0.0, *parts])[position[1:]]


def _real_sums(x: NDArray[Any], lags: Ints, mean: float) -> Floats:
    """Σ (x_t − mean)(x_(t+τ) − mean) at each lag, for any real series.

    Each block is paired with itself and the max(τ) values after it, so the cost is linear in T.
    """
    reach, direct = int(lags.max()), lags.size <= _MOST_DIRECT
    block = min(max(_BLOCK, 4 * reach), x.size)
    length = fft.next_fast_len(block + reach, real=True)
    total = np.zeros(lags.size) if direct else np.zeros(length // 2 + 1, np.complex128)
    with progress_bar(x.size, "value") as advance:
        for start in range(0, x.size, block):
            values = np.subtract(x[start : start + block + reach], mean, dtype=np.float64)
            if direct:
                total += [_dot(values[:block], values[lag : lag + block]) for lag in lags]
            else:
                total += fft.rfft(values[:block], length).conj() * fft.rfft(values, length)
            advance(min(block, values.size))
    return np.asarray(total if direct else fft.irfft(total, length)[lags], dtype=np.float64)


@kernel
def _dot(longer: Floats, shorter: Floats) -> float:
    """A dot product. NumPy's may use threads, and its rounding then depends on their number."""
    total = 0.0
    for i in range(shorter.size):
        total += longer[i] * shorter[i]
    return total
