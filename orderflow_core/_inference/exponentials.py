"""The rivals with short memory: the fixed-N model with one or two kinds of geometric metaorder."""

import numpy as np

from .._util.checks import Floats, Ints
from ..models import FixedNModel
from ..sizes import Empirical, Geometric, Sizes
from .grids import NS, error, slots, with_slots

_MEANS = 1 + np.geomspace(0.01, 1e5, 200)
LONGEST_MEAN = _MEANS[-1]
_LISTED = 200_000  # A mixture of two laws is simulated from a list of this many lengths.


def closest_exponentials(
    rho: Floats, lags: Ints, size: int, kinds: int, splitting: float
) -> tuple[float, tuple[float, ...], Floats, FixedNModel]:
    """N, the mean length of each kind, their curve and their model.

    `splitting` is the splitters' share of the trades.

    The search is over a grid, since an optimiser's last digits differ between processors, and
    would change every simulation of the model.
    """
    errors, best = error(rho, size), (np.inf, 1.0, [0], 0.0)
    for n in NS:
        # A mixture's gap from rho is (1 − s) a + s b, where a and b are those of its two kinds,
        # and s is the second kind's share of the trades. So the best s has a closed form.
        gaps = (_curves(slots(n, splitting), lags) - rho) / errors
        ab = gaps @ gaps.T
        aa, bb = np.diag(ab)[:, None], np.diag(ab)
        s = ((aa - ab) / np.maximum(aa - 2 * ab + bb, 1e-9)).clip(0, kinds - 1).round(3)
        costs = (1 - s) ** 2 * aa + 2 * s * (1 - s) * ab + s**2 * bb
        costs[np.tril_indices_from(costs, -1)] = np.inf  # The second kind is the longer.
        i, j = np.unravel_index(costs.argmin(), costs.shape)
        best = min(best, (costs[i, j], float(n), [int(i), int(j)], float(s[i, j])))
    _, n, pair, share = best
    shares = np.array([1 - share, share])
    chosen, shares = np.array(pair)[shares > 0], shares[shares > 0]
    model = with_slots(_law(_MEANS[chosen], shares), n, splitting)
    curve = shares @ _curves(slots(n, splitting), lags)[chosen]
    return n, tuple(_MEANS[chosen].tolist()), curve, model


def _curves(weights: Floats, lags: Ints) -> Floats:
    """The exact ρ for each mean length m: Σ w² (1 − 1/m)(1 − w/m)^(τ − 1) over the slots."""
    w, count = (x[:, None, None] for x in np.unique(weights, return_counts=True))
    m = _MEANS[:, None]
    return np.asarray(np.sum(count * w**2 * (1 - 1 / m) * (1 - w / m) ** (lags - 1), axis=0))


def _law(means: Floats, shares: Floats) -> Sizes:
    """The law of lengths in which metaorders of each mean make that share of the trades."""
    if means.size == 1:
        return Geometric(float(means[0]))
    counts = np.ceil(_LISTED * shares / means / np.sum(shares / means))
    quantiles = [
        Geometric(float(mean))._quantile((np.arange(count) + 0.5) / count)
        for mean, count in zip(means, counts, strict=True)
    ]
    return Empirical(np.concatenate(quantiles))
