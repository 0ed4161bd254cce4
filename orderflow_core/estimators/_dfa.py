"""Detrended fluctuation analysis."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._util import checks
from .._util.checks import Floats, Ints
from .._util.jit import kernel
from .._util.progress import progress_bar
from ._series import EstimateWarning, check_spread, log_lags, series

_SHORTEST = 50
_BLOCK = 2**19


@dataclass(frozen=True, eq=False, repr=False)
class DFA:
    """The result of `dfa`.

    Attributes
    ----------
    scales
        The window lengths.
    fluctuation
        The root-mean-square residual F at each.
    hurst
        H, the least-squares slope of log F against log scale.
    """

    scales: Ints
    fluctuation: Floats
    hurst: float

    @property
    def gamma(self) -> float:
        """γ = 2(1 − H), the exponent of the autocorrelation if ½ < H < 1."""
        return 2 * (1 - self.hurst)

    def __repr__(self) -> str:
        return (
            f"DFA(hurst={self.hurst:.3f}, gamma={self.gamma:.3f}, "
            f"{self.scales.size} scales from {self.scales.min():,} to {self.scales.max():,})"
        )


def dfa(x: ArrayLike, scales: ArrayLike | None = None, order: int = 1) -> DFA:
    """Estimate the Hurst exponent by detrended fluctuation analysis (Section V B).

    The series is cumulated and cut into windows that do not overlap, once from each end. A
    polynomial is fitted in each window, and every window counts, even one with no residual.

    Parameters
    ----------
    x
        The increments, such as signs, and not their running sum. At least 50 values.
    scales
        Two or more window lengths, from ``order + 2`` to ``len(x)``. By default up to 30,
        evenly spaced in the logarithm from 10 to a tenth of the series, which needs 200 values.
        ``"long"`` gives the γ of the book and the report, which short lags disturb less: 20
        scales from 100, or from a hundredth of the series if that is less. It needs 300 values.
    order
        The degree of the polynomial.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=100_000)
    >>> round(dfa(noise).hurst, 1)
    0.5
    """
    values, low, high = series("x", x)
    order = checks.whole("order", order, 1)
    smallest = max(10, 2 * order + 2)
    needed = 20 * smallest if scales is None else _SHORTEST
    if isinstance(scales, str):
        checks.choice("scales", scales, ("long",))
        needed = 100 * (order + 2)
    if values.size < needed:
        raise ValueError(f"x is too short for DFA: it needs {needed} points, got {values.size}")
    check_spread(low, high, centred=True)
    if scales is None:
        scales = log_lags(smallest, values.size // 10, 30)
    elif isinstance(scales, str):
        scales = log_lags(min(100, values.size // 100), values.size // 10, 20)
    widths = np.atleast_1d(checks.wholes("scales", scales, order + 2))
    if widths.max() > values.size:
        raise ValueError(
            f"scales must be no longer than the series ({values.size:,}), got {widths.max():,}"
        )
    if widths.min() == widths.max():
        raise ValueError(f"scales must hold two different values for a slope, got {widths[0]}")

    fluctuation = np.sqrt(mean_squares(values, widths, order))
    # Rounding alone leaves a residual of about this size.
    if (flat := widths[fluctuation < 1e-7 * (high - low) / np.sqrt(values.size)]).size:
        raise ValueError(
            f"x has no fluctuation at scale {flat[0]}: the fit is exact in every window"
        )
    hurst = float(np.polyfit(np.log(widths), np.log(fluctuation), 1)[0])
    if hurst > 1:
        warnings.warn(
            f"H = {hurst:.2f} is above 1, so x is not stationary at these scales; "
            "if it is a cumulated series, such as a price, pass its differences",
            EstimateWarning,
            stacklevel=2,
        )
    return DFA(widths, fluctuation, hurst)


def mean_squares(values: NDArray[Any], widths: Ints, order: int) -> Floats:
    """F² at each width, with no checks."""
    profile = np.empty(values.size)
    _cumulate(values if values.dtype == np.int8 else values.astype(np.float64, copy=False), profile)
    totals = np.zeros(widths.size)
    with progress_bar(profile.size, "value") as advance:
        # Every scale visits a block before the next is read, so that the block stays in cache.
        for begin in range(0, profile.size, _BLOCK):
            end = min(begin + _BLOCK, profile.size)
            if order == 1:
                _add_linear_residuals(totals, profile, widths, begin, end)
            else:
                parts = (_windows(profile, width, begin, end) for width in widths)
                totals += [_residuals(p, w, order) for p, w in zip(parts, widths, strict=True)]
            advance(end - begin)
    return np.asarray(totals / (2 * (profile.size // widths * widths)))


@kernel
def _windows(profile: Floats, width: int, begin: int, end: int) -> Floats:
    """The stretch of the profile that holds the windows which end between `begin` and `end`.

    Windows are also cut from the far end of the series. Those lie later by the remainder of its
    length over `width`, so the stretch is that much longer.
    """
    return profile[begin // width * width : end // width * width + profile.size % width]


@kernel
def _add_linear_residuals(
    totals: Floats, profile: Floats, widths: Ints, begin: int, end: int
) -> None:
    for i, width in enumerate(widths):
        if begin // width < end // width:
            totals[i] += _linear_residuals(_windows(profile, width, begin, end), width)


def _residuals(profile: Floats, width: int, order: int) -> float:
    """The squared residuals about a polynomial. An orthonormal basis makes the fit a projection."""
    if profile.size < width:
        return 0.0
    basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, width), order)).Q
    used = profile.size // width * width
    windows = np.concatenate([profile[:used], profile[-used:]]).reshape(-1, width)
    windows -= windows[:, :1].copy()
    return float(np.sum((windows - windows @ basis @ basis.T) ** 2))


@kernel
def _cumulate(values: NDArray[Any], profile: Floats) -> None:
    """The running sum about the mean, several times faster than NumPy's three passes."""
    mean = total = 0.0
    for i in range(values.size):
        mean += values[i]
    mean /= values.size
    for i in range(values.size):
        total += values[i] - mean
        profile[i] = total


@kernel
def _linear_residuals(profile: Floats, width: int) -> float:
    """The squared residuals about a line, from three sums a window in place of a fit."""
    total, spare, time = 0.0, profile.size % width, np.arange(width) - (width - 1) / 2
    per_step, per_point, per_spread = 1 / (width - 1), 1 / width, 1 / np.sum(time**2)
    for start in range(0, profile.size - spare, width):
        # Window a is cut from the start of the series, and b from its end. They overlap, so doing
        # both in one loop reads the memory only once.
        a, b, last = np.uint64(start), np.uint64(start + spare), np.uint64(width - 1)
        # Subtract the line through each window's end points. That leaves the residuals as they
        # are, and keeps the sums small, so that `squares - fitted` loses few digits.
        level_a, rise_a = profile[a] + profile[a + last], profile[a + last] - profile[a]
        level_b, rise_b = profile[b] + profile[b + last], profile[b + last] - profile[b]
        sum_a = sum_b = trend_a = trend_b = squares = 0.0
        for t in range(np.uint64(width)):
            y_a = profile[a + t] - level_a / 2 - rise_a * per_step * time[t]
            y_b = profile[b + t] - level_b / 2 - rise_b * per_step * time[t]
            sum_a, trend_a = sum_a + y_a, trend_a + time[t] * y_a
            sum_b, trend_b = sum_b + y_b, trend_b + time[t] * y_b
            squares += y_a * y_a + y_b * y_b
        fitted = (sum_a**2 + sum_b**2) * per_point + (trend_a**2 + trend_b**2) * per_spread
        total += squares - fitted
    return max(total, 0.0)
