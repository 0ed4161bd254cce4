"""Hill's estimator of a tail exponent."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from .._util import checks
from .._util.checks import Floats
from ._series import EstimateWarning, series

_FEWEST = 10


class TiesWarning(EstimateWarning):
    """So many values equal Hill's threshold that the estimate depends on where it cuts them."""


@dataclass(frozen=True, repr=False)
class Exponent:
    alpha: float
    interval: tuple[float, float]
    k: int

    def __repr__(self) -> str:
        name, (low, high) = type(self).__name__, self.interval
        return f"{name}(alpha={self.alpha:.3f}, interval=({low:.3f}, {high:.3f}), k={self.k})"


class Hill(Exponent):
    """The result of `hill`.

    Attributes
    ----------
    alpha
        The exponent in P(V > x) ~ x^−α.
    interval
        The 95% interval for independent values with an exact Pareto tail. It is widened
        for ties at the threshold. Real data varies more than this.
    k
        How many of the largest values were used.
    """


def hill(x: ArrayLike, fraction: float = 0.01) -> Hill:
    """Estimate a tail exponent from the largest values (Section V A).

    It is one over the mean logarithm of the k largest values, each divided by the (k + 1)-th.
    It assumes that no two values are equal, and warns if ties at that threshold can move it by
    more than its standard error. For whole numbers, use `fit_tail`.

    Parameters
    ----------
    x
        Sizes, all above 0.
    fraction
        The share of the values that counts as the tail. It must hold at least 10 of them, and
        no more than half of those may be one repeated value.

    Examples
    --------
    >>> sizes = 1 + np.random.default_rng(0).pareto(1.5, size=1_000_000)
    >>> round(hill(sizes).alpha, 1)
    1.5
    """
    values, low, _ = series("x", x)
    if low <= 0:
        raise ValueError(f"x must be positive sizes, with none zero or negative, got {low:g}")
    k = tail_size(values.size, fraction)
    top = np.partition(values, -k - 1)[-k - 1 :].astype(np.float64)
    distinct, counts = np.unique(top[1:], return_counts=True)
    if counts.max() > k / 2:
        raise ValueError(
            f"the tail is tied: {counts.max():,} of the largest {k:,} values equal "
            f"{distinct[counts.argmax()]:g}, as with round lots, so it shows no exponent"
        )
    # Each tied value that the tail takes in adds 1 to k, and nothing to the sum of logarithms.
    if (tied := np.count_nonzero(values == top[0])) > 2 * np.sqrt(k):
        warnings.warn(
            f"ties spoil Hill's estimate: {tied:,} values equal its threshold of {top[0]:g}, "
            f"against {k:,} in the tail; for whole numbers, use fit_tail",
            TiesWarning,
            stacklevel=2,
        )
    total = float(np.sum(np.log(top[1:]) - np.log(top[0])))
    totals = [(k, total), *(_unrounded(top) if tied > 1 else [])]
    # Under a Pareto tail, α times such a total has the gamma distribution whose shape is its count.
    ends = np.array([gammaincinv(count, [0.025, 0.975]) / each for count, each in totals])
    return Hill(k / total, (float(ends.min()), float(ends.max())), k)


def _unrounded(top: Floats) -> list[tuple[int, float]]:
    """Hill's count and sum without the tied values, had all been rounded up, and had all down."""
    above = top[top > top[0]]
    step = above.min() - top[0]
    totals = []
    for shift in (0, step):
        middles = above + shift - step / 2
        logs = np.log(middles / (top[0] + shift))
        # Under a falling density, the values that round to one number average under its middle.
        sag = (1 / logs.mean() + 1.5) * (step / middles) ** 2 / 12
        totals.append((above.size, float(np.sum(logs - np.minimum(sag, logs / 2)))))
    return totals


def tail_size(count: int, fraction: float) -> int:
    """How many of `count` values a tail of that share holds."""
    fraction = checks.real("fraction", fraction, above=0, below=1)
    k = min(int(fraction * count + 1e-9), count - 1)
    if k < _FEWEST:
        raise ValueError(
            f"too few points in the tail: fraction={fraction:g} of {count:,} values "
            f"is {max(k, 0)}, and an exponent needs {_FEWEST}"
        )
    return k
