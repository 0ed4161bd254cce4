"""How long the memory of a series of signs is, and how sure one can be of it."""

import math
import warnings
from functools import cache
from itertools import combinations, pairwise, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._util.checks import Floats, Ints
from ..estimators import EstimateWarning, acf, log_lags
from ..estimators._dfa import DFA, dfa, mean_squares

Signs = NDArray[np.int8]

_PARTS = 10  # The longest scale is a tenth of the series, so each part holds every scale.
_LEAST_CHANGE = 0.2  # A smaller change of γ between decades is within the bias of DFA.
SHUFFLE_LAGS = 10
LEVEL = 0.01  # The significance level of every test.
FEWEST = 1000  # With fewer signs, H and the test against short memory are not worth printing.
T_95 = float(special.stdtrit(_PARTS - 1, 0.975))  # A 95% interval reaches this many errors.


def report_lags(length: int) -> Ints:
    """Eight lags a decade, up to a tenth of the series, with every power of ten among them."""
    lags = log_lags(1, 1e10, 81)
    return lags[lags <= length // 10]


def block_sums(signs: Signs, block: int) -> NDArray[Any]:
    """The sum of each whole block of signs."""
    whole = signs[: signs.size // block * block].reshape(-1, block)
    return signs if block == 1 else np.asarray(whole.sum(axis=1, dtype=np.int32))


def reach(signs: Signs) -> int:
    """The lag up to which memory is seen, or 0 if none is.

    Lags K are tried at four a decade. One passes if the mean of ρ from K to 2K is two standard
    errors above 0, by Bartlett's formula for a memory that ends before K. The first to fail
    ends the reach.
    """
    lags = log_lags(1, 1e10, 41)
    lags = lags[lags <= signs.size // 10].tolist()

    @cache
    def rho_of_sums(block: int) -> Floats:
        sums = block_sums(signs, block)
        return acf(sums, np.arange(min(1200, sums.size // 5 + 2)))

    def passes(lag: int) -> bool:
        # From lag 1,000 the test is made on sums over blocks, which is far quicker. A block is
        # at most a hundredth of the lag, so it hardly blurs ρ.
        block = 10 ** max(len(str(lag)) - 3, 0)
        rho, lag, size = rho_of_sums(block), round(lag / block), signs.size // block
        # The covariance of the estimates at two lags is ρ convolved with itself, over T. So the
        # variance of their mean over a window is the sum of the squares of ρ, smoothed by it.
        sums = np.cumsum(np.pad(np.append(rho[lag - 1 : 0 : -1], rho[:lag]), lag + 1))
        smoothed = (sums[lag + 1 :] - sums[: -lag - 1]) / (lag + 1)
        return bool(rho[lag : 2 * lag + 1].mean() > 2 * math.sqrt(np.sum(smoothed**2) / size))

    # A bid–ask bounce can spoil the first few lags, so they are passed over if later ones pass.
    start = 3 if len(lags) > 4 and passes(lags[3]) and passes(lags[4]) else 0
    return max(takewhile(passes, lags[start:]), default=0)


def hurst(signs: Signs) -> tuple[DFA, tuple[float, float]]:
    """DFA over at least a decade of scales, and an interval for H.

    Detrended windows are nearly independent even under long memory, so the jackknife, which
    leaves out a tenth of the series at a time, gives the sampling error. Bias is the larger worry,
    and comes from a curve that still bends. So the interval is widened by half the change of slope
    along the curve, and then to take in the interval of the longer half of the scales alone.
    """
    with warnings.catch_warnings(action="ignore", category=EstimateWarning):  # H > 1 gets a note.
        fit = dfa(signs, "long")
    scales = fit.scales
    rest = _without_each_part(signs, scales)

    def slope(part: slice) -> tuple[float, float]:
        x = np.log(scales[part])
        left_out = np.polyfit(x, np.log(rest.T[part]) / 2, 1)[0]
        error = T_95 * math.sqrt(_PARTS - 1) * left_out.std()
        return float(np.polyfit(x, np.log(fit.fluctuation[part]), 1)[0]), float(error)

    half = scales.size // 2
    (short, _), (long, long_error) = slope(slice(half)), slope(slice(half, None))
    whole, error = slope(slice(None))
    reach = error + abs(long - short) / 2
    low, high = min(whole - reach, long - long_error), max(whole + reach, long + long_error)
    return fit, (low, min(high, 1.0) if whole < 1 else high)  # No stationary series has H > 1.


def by_decade(signs: Signs) -> tuple[dict[str, list[Any]], bool | None]:
    """γ by DFA in each decade of scales from 10, and whether one value could serve for all."""
    longest = signs.size // _PARTS
    edges = [10**k for k in range(1, len(str(longest)))]
    edges += [longest] * (longest >= 3 * edges[-1])
    scales = np.array([np.geomspace(*ends, 4).round() for ends in pairwise(edges)], np.int64)
    distinct, places = np.unique(scales, return_inverse=True)
    rest = np.log(_without_each_part(signs, distinct)).T[places.reshape(scales.shape)]
    left_out = np.array(
        [2 - np.polyfit(np.log(x), y, 1)[0] for x, y in zip(scales, rest, strict=True)]
    )
    spread = math.sqrt(_PARTS - 1)
    # The single γ is fitted from 100 up, if the series is long enough for two such decades.
    pairs = [a - b for a, b in combinations(left_out[len(left_out) > 2 :], 2)]
    # The level is divided among the pairs (Bonferroni), since any one of them may differ.
    errors = special.stdtrit(_PARTS - 1, 1 - LEVEL / (2 * max(len(pairs), 1))) * spread
    differ = any(abs(pair.mean()) > max(errors * pair.std(), _LEAST_CHANGE) for pair in pairs)
    decades = {
        "scales": [list(ends) for ends in pairwise(edges)],
        "values": left_out.mean(axis=1).tolist(),
        "errors": (spread * left_out.std(axis=1)).tolist(),
    }
    return decades, not differ if pairs else None


def _without_each_part(signs: Signs, scales: Ints) -> Floats:
    """F² at each scale, up to a constant, with a row for each tenth that is left out."""
    squares = np.array([mean_squares(part, scales, 1) for part in np.array_split(signs, _PARTS)])
    rest = squares.sum(axis=0) - squares
    if not (rest > 1e-9 * squares.sum(axis=0)).all():
        raise ValueError("the sign changes in only one tenth of the series")
    return np.asarray(rest)


def against_shuffled(signs: Signs) -> float:
    """The chance that a shuffle would be as correlated, over the first few lags.

    After a shuffle each autocorrelation is close to an independent Gaussian of variance
    1/(T − τ), so a χ² distribution gives the chance, with no shuffling (the Ljung–Box test).
    """
    lags = np.arange(1, SHUFFLE_LAGS + 1)
    return float(special.chdtrc(lags.size, np.sum((signs.size - lags) * acf(signs, lags) ** 2)))
