"""The rivals with short memory: the fixed-N model with one or two kinds of geometric metaorder."""

from functools import lru_cache

import numpy as np

from .._util.checks import Floats
from ..models import FixedNModel
from ..sizes import Empirical, Geometric, Sizes
from .grids import NS, error, slots, with_slots

_MEANS = 1 + np.geomspace(0.01, 1e5, 200)
_LISTED = 200_000  # A mixture of two laws is simulated from a list of this many lengths.


def closest_exponentials(
    rho: Floats, lags: tuple[int, ...], size: int, kinds: int, splitting: float
) -> tuple[float, tuple[float, ...], Floats, FixedNModel]:
    """N, the mean length of each kind, their curve and their model.

    `splitting` is the splitters' share of the trades.

    The search is over a grid, since an optimiser's last digits differ between processors, and
    would change every simulation of the model.
    """
    errors, best = error(rho, size), (np.inf, 1.0, [0], 0.0)
    # The pairs of means to try. The second is the longer, or the same if there is one kind.
    first, second = np.triu_indices(_MEANS.size) if kinds == 2 else np.diag_indices(_MEANS.size)
    for n in NS:
        # A mixture's gap from rho is (1 − s) a + s b, where a and b are those of its two kinds,
        # and s is the second kind's share of the trades. So the best s has a closed form.
        gaps = (_curves(n, splitting, lags) - rho) / errors
        products = gaps @ gaps.T
        aa, ab, bb = products[first, first], products[first, second], products[second, second]
        s = ((aa - ab) / np.maximum(aa - 2 * ab + bb, 1e-9)).clip(0, 1).round(3)
        costs = (1 - s) ** 2 * aa + 2 * s * (1 - s) * ab + s**2 * bb
        i = costs.argmin()
        best = min(best, (costs[i], float(n), [int(first[i]), int(second[i])], float(s[i])))
    _, n, pair, share = best
    shares = np.array([1 - share, share])
    chosen, shares = np.array(pair)[shares > 0], shares[shares > 0]
    model = with_slots(_law(_MEANS[chosen], shares), n, splitting)
    curve = shares @ _curves(n, splitting, lags)[chosen]
    return n, tuple(_MEANS[chosen].tolist()), curve, model


@lru_cache(maxsize=NS.size)
def _curves(n: float, splitting: float, lags: tuple[int, ...]) -> Floats:
    """The exact ρ for each mean length m: Σ w² (1 − 1/m)(1 − w/m)^(τ − 1) over the slots."""
    w, count = (x[:, None, None] for x in np.unique(slots(n, splitting), return_counts=True))
    m = _MEANS[:, None]
    return np.asarray(
        np.sum(count * w**2 * (1 - 1 / m) * (1 - w / m) ** np.subtract(lags, 1), axis=0)
    )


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
