"""The series Σ P(R > k) uᵏ over k ≥ 1, for each law, right up to its singularity at u = 1.

R is the number of pieces left in a metaorder caught in progress. ``theory.spectrum`` is built on
this series. The argument is d = 1/u − 1, which keeps its digits when u is close to 1.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._util.checks import Floats
from ..sizes import Constant, Empirical, Geometric, Pareto, Sizes

Complexes = NDArray[np.complex128]

_BATCH = 2**16  # Terms are worked out this many at a time, to bound the memory.


def remainder_series(sizes: Sizes, d: Complexes) -> Complexes:
    if isinstance(sizes, Pareto):
        return _mixture(_exponential, *_as_exponentials(sizes, float(np.abs(d).min())), d)
    if isinstance(sizes, Geometric):
        return _mixture(_exponential, np.array([min(sizes._decay, 100)]), np.ones(1), d)
    if isinstance(sizes, Constant | Empirical):
        listed = sizes._sorted if isinstance(sizes, Empirical) else [sizes.mean]
        lengths, counts = np.unique(listed, return_counts=True)
        return _mixture(_one_length, lengths, counts / (lengths @ counts), d)
    raise TypeError(
        f"spectrum needs Pareto, Geometric, Constant or Empirical lengths, got {sizes!r}; "
        "exact_acf takes any law"
    )


def _mixture(
    term: Callable[[Floats, Complexes], Complexes], values: Floats, weights: Floats, d: Complexes
) -> Complexes:
    """Σ weight × term(value, d) over the values, for each d."""
    parts = np.array_split(d, 1 + min(d.size * values.size // _BATCH, d.size - 1))
    return np.concatenate([(term(values, part[:, None]) * weights).sum(axis=1) for part in parts])


def _exponential(decay: Floats, d: Complexes) -> Complexes:
    """Σ exp(−decay k) uᵏ, a geometric series."""
    return np.asarray(1 / (np.expm1(decay) * (1 + d) + d))


def _as_exponentials(sizes: Pareto, smallest_d: float) -> tuple[Floats, Floats]:
    """Decays x and weights, such that P(R > k) is the weighted sum of exp(−x k).

    They come from k^−s = ∫ x^(s−1) exp(−x k) dx / Γ(s). The trapezoidal rule in log x converges
    geometrically, and unlike the polylogarithm's expansions it has no special case at whole α.
    """
    mean, alpha = sizes.mean, min(sizes.alpha, 200)  # Above 200, only the term k = 1 matters.
    step = min(0.25, 0.6 / math.sqrt(alpha))
    first = math.log(min(smallest_d, 1)) - 30
    log_x = first + step * np.arange((math.log(50 + 2 * alpha) - first) / step)
    x = np.exp(log_x)
    weights = step * np.exp((alpha - 1) * log_x - special.gammaln(alpha)) / mean
    if sizes.rounding != "unbiased":
        # P(R > k) is then a sum of (l + shift)^−α over l ≥ k: a geometric series for each x.
        weights *= np.exp(-sizes._shift * x) / special.exprel(-x)
    elif sizes.alpha > alpha:
        weights *= (alpha - 1) / (sizes.alpha - 1)
    # Decays below the grid are too slow to tell apart at any d, so the first takes their weight.
    weights[0] /= -math.expm1((1 - alpha) * step)
    return x, weights


def _one_length(length: Floats, d: Complexes) -> Complexes:
    """Σ (length − k) uᵏ over the k below the length."""
    t: Complexes = np.log1p(d.real * (2 + d.real) + d.imag**2) / 2 + 1j * np.angle(1 + d)  # −log u
    remainders = length * (length * _exp_remainder(t * length) - _exp_remainder(t))
    return np.asarray(remainders * (1 + d) * (t / d) ** 2)


def _exp_remainder(y: Complexes) -> Complexes:
    """(exp(−y) − 1 + y) / y², by its series where the terms would cancel."""
    small = np.abs(y) < 0.1
    near, far = np.where(small, -y, 0), np.where(small, 1, y)
    series = np.polyval(1 / special.factorial(np.arange(12, 1, -1)), near)
    return np.where(small, series, (np.expm1(-far) + far) / far**2)
