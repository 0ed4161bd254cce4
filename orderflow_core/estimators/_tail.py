"""The tail exponent of whole numbers, by maximum likelihood."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtrc

from .._util import checks
from .._util.checks import Ints
from ._hill import Exponent, tail_size
from ._series import EstimateWarning

_LEAST, _MOST = 0.05, 100.0  # Beyond the larger exponent, no sample can tell a tail from geometric.
_DROP = 1.96**2 / 2  # The fall in log-likelihood at the ends of a 95% interval.


class Tail(Exponent):
    """The result of `fit_tail`.

    Attributes
    ----------
    alpha
        The exponent in P(L > l) ~ l^−α. It is infinite if the tail is no heavier than geometric.
    interval
        The 95% interval for independent lengths, from the profile likelihood. Its upper end is
        infinite if a geometric tail would fit too.
    k
        How many of the largest lengths were used.
    """


def fit_tail(lengths: ArrayLike, fraction: float = 0.01) -> Tail:
    """Estimate the tail exponent of whole numbers, such as the lengths of metaorders.

    It fits P(L ≥ l | L ≥ m) = (1 + (l − m)/s)^−α above a threshold m. The scale s is fitted too,
    so it does not matter how the lengths were rounded, or whether a constant was added to them.
    That freedom makes the interval about α + 1 times as wide as Hill's. Lengths that come in
    round lots are counted in lots, so their unit does not matter either.

    It warns if lengths pile up at the greatest, as under a cap, which makes α far too high.

    Parameters
    ----------
    lengths
        Whole numbers from 1 up.
    fraction
        The share of them that counts as the tail. All that equal the least of those count too.

    Examples
    --------
    >>> from orderflow_core import Pareto
    >>> fit = fit_tail(Pareto(1.8, "down").sample(1e6, rng=0))
    >>> fit.interval[0] < 1.8 < fit.interval[1]
    True
    """
    whole = np.atleast_1d(checks.wholes("lengths", lengths, 1, 2**62))
    whole = _in_lots(whole, fraction)
    fit, top = fit_unfinished(whole, np.empty(0, np.int64), fraction), int(whole.max())
    # In a falling tail, the greatest value is no more common than the others in the upper half.
    piled, upper = np.count_nonzero(whole == top), np.count_nonzero(whole > top // 2)
    if piled > 4 and bdtrc(piled - 2, upper - 1, 1 / (top - top // 2)) < 1e-4:
        warnings.warn(
            f"{piled:,} lengths pile up at the maximum of {top:,}, as if longer ones were cut "
            "short, so α reads too high",
            EstimateWarning,
            stacklevel=2,
        )
    return fit


def _in_lots(lengths: Ints, fraction: float) -> Ints:
    """The lengths in their own unit. The fit would take the gaps between lots for a cliff."""
    lengths = lengths // np.gcd.reduce(lengths)
    k = tail_size(lengths.size, fraction)
    tail = lengths[lengths >= np.partition(lengths, -k)[-k]]
    values, counts = np.unique(tail, return_counts=True)
    # A few odd lots do not hide the unit: it divides the commonest lengths, and most of the rest.
    lot = np.gcd.reduce(values[np.argsort(-counts, kind="stable")[:5]])
    if lot == 1 or np.mean(tail % lot == 0) < max(0.5, 1.5 / lot):
        return np.asarray(lengths)
    return np.asarray(np.maximum((lengths + lot // 2) // lot, 1))


def fit_unfinished(lengths: Ints, at_least: Ints, fraction: float) -> Tail:
    """As `fit_tail`, with some further lengths that are only known to be `at_least` so long."""
    from scipy import optimize  # Slow to import.

    k = tail_size(lengths.size, fraction)
    threshold = np.partition(lengths, -k)[-k]
    excess, counts = np.unique(lengths[lengths >= threshold] - threshold, return_counts=True)
    if excess.size < 3:
        raise ValueError(
            f"the tail is tied: the largest {counts.sum():,} lengths take fewer than three "
            "values, so they show no exponent"
        )
    unfinished = at_least[at_least > threshold] - threshold

    def cost(log_alpha: float) -> float:
        """Minus the log-likelihood, at the best scale for this exponent."""
        alpha = math.exp(log_alpha)

        def at_scale(log_scale: float) -> float:
            s = math.exp(log_scale)
            stops = np.log(-np.expm1(-alpha * np.log1p(1 / (s + excess))))
            reaches = np.sum(counts * np.log1p(excess / s)) + np.log1p(unfinished / s).sum()
            return float(alpha * reaches - np.sum(counts * stops))

        widest = math.log(alpha * (excess[-1] + unfinished.sum() + 1.0)) + 1
        return float(optimize.minimize_scalar(at_scale, bounds=(-12, widest)).fun)

    ends = math.log(_LEAST), math.log(_MOST)
    best = optimize.minimize_scalar(cost, bounds=ends)

    def beyond(log_alpha: float) -> float:
        return cost(log_alpha) - float(best.fun) - _DROP

    low, high = (
        math.exp(optimize.brentq(beyond, best.x, end, xtol=1e-4)) if beyond(end) > 0 else unbounded
        for end, unbounded in zip(ends, (0.0, math.inf), strict=True)
    )
    alpha = math.exp(best.x) if best.x < ends[1] - 0.01 else math.inf
    return Tail(alpha, (low, high), int(counts.sum()) + unfinished.size)
