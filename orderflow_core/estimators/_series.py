"""A series as the estimators need it, and its simplest summaries."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._util import checks
from .._util.checks import Floats, Ints, Seed


class EstimateWarning(UserWarning):
    """An estimate is given, but should not be trusted."""


def series(name: str, values: ArrayLike) -> tuple[NDArray[Any], float, float]:
    """A flat array of finite numbers, with its least and greatest values."""
    x = checks.numeric(name, values)
    if x.ndim != 1 or x.size == 0:
        raise ValueError(f"{name} must be a flat series that is not empty, got shape {x.shape}")
    low, high = float(x.min()), float(x.max())
    if not (np.isfinite(low) and np.isfinite(high)):
        first = int(np.argmin(np.isfinite(x)))
        found = "NaN (a missing value)" if np.isnan(x[first]) else "infinity"
        raise ValueError(f"{name} must be finite, got {found} at position {first:,}")
    return x, low, high


def sign_series(values: ArrayLike) -> NDArray[np.int8]:
    """A flat series of +1 and −1, as int8."""
    x, _, _ = series("signs", values)
    if (wrong := np.abs(x) != 1).any():
        first = int(wrong.argmax())
        raise ValueError(
            f"signs must be +1 for a buy or −1 for a sell, got {x[first]} at position {first:,}"
        )
    return x.astype(np.int8, copy=False)


def check_both_signs(signs: NDArray[np.int8]) -> None:
    """Refuse signs that have no variance to divide by."""
    if signs.min() == signs.max():
        raise ValueError(f"signs must hold both buys and sells, but every one is {signs[0]:+d}")


def check_same_length(name: str, values: NDArray[Any], signs: NDArray[np.int8]) -> None:
    """Refuse a series that does not have one entry for each sign."""
    if values.shape != signs.shape:
        got = f"{len(values):,}" if len(values.shape) == 1 else f"shape {values.shape}"
        raise ValueError(f"{name} must have one entry for each of {signs.size:,} signs, got {got}")


def check_spread(low: float, high: float, centred: bool) -> None:
    """Refuse a series whose squares would be zero, or out of the range of a float."""
    size = max(-low, high)
    if size == 0 or (centred and low == high):
        raise ValueError(f"x is constant (every value is {low:g}), so it has no variance")
    if not 1e-100 < size < 1e100:
        raise ValueError(f"x must be of a size from 1e-100 to 1e100, got {size:g}; rescale it")


def run_lengths(signs: ArrayLike) -> Ints:
    """The lengths of the runs of equal signs, in order (Section V C).

    The first and last runs are included, although the ends of the series may cut them short.
    Any two values can stand for the two signs.

    Examples
    --------
    >>> run_lengths([1, 1, -1, 1, 1, 1])
    array([2, 1, 3])
    """
    x, low, high = series("signs", signs)
    if (others := x[(x != low) & (x != high)]).size:
        raise ValueError(
            f"signs must take two values, such as ±1, got {low:g}, {others[0]:g} and {high:g}"
        )
    ends = np.flatnonzero(x[1:] != x[:-1])
    return np.diff(ends, prepend=-1, append=x.size - 1).astype(np.int64, copy=False)


def shuffle_blocks(signs: ArrayLike, size: int, rng: Seed = None) -> NDArray[Any]:
    """Cut a series into blocks of `size`, and put those in a random order.

    The short memory stays, and none outlasts a block. So a statistic that gives the same on the
    result as on the real signs is no evidence of a longer memory. The last block may be short.

    Examples
    --------
    >>> shuffle_blocks([1, 1, -1, -1, 1, -1], 2, rng=0)
    array([ 1, -1,  1,  1, -1, -1])
    """
    x, _, _ = series("signs", signs)
    size = checks.whole("size", size, 1, max(x.size - 1, 1))
    starts = checks.generator(rng).permutation(np.arange(0, x.size, size))
    places = (starts[:, None] + np.arange(size)).ravel()
    return np.asarray(x[places[places < x.size]])


def log_lags(first: float, last: float, count: int) -> Ints:
    """Distinct whole numbers from `first` to `last`, evenly spaced on a logarithmic axis.

    There may be fewer than `count`, since small ones can round to the same number.

    Examples
    --------
    >>> log_lags(1, 100, 5)
    array([  1,   3,  10,  32, 100])
    """
    first, last = (
        checks.real(name, end, above=0.5, below=checks.LARGEST)
        for name, end in (("first", first), ("last", last))
    )
    if last < first:
        raise ValueError(f"last must be at least first ({first:g}), got {last:g}")
    spaced = np.geomspace(first, last, checks.whole("count", count, 2, 10**7))
    return np.unique(spaced.round()).astype(np.int64)


def survival(values: ArrayLike, at: ArrayLike) -> Floats:
    """The share of `values` that are at least each of `at`.

    Examples
    --------
    >>> survival([1, 1, 2, 5], at=[1, 2, 3])
    array([1.  , 0.5 , 0.25])
    """
    x, _, _ = series("values", values)
    if np.isnan(points := checks.numeric("at", at)).any():
        raise ValueError("at must be numbers, got NaN (a missing value)")
    return 1 - np.searchsorted(np.sort(x), points) / x.size
