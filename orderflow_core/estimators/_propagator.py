"""The propagator: what is left of one trade's impact on the price."""

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .._util.checks import Floats
from ._series import check_both_signs, check_same_length, series, sign_series

_SIGNS_PER_LAG = 10  # With fewer, the regression would have about as many unknowns as data.


def propagator(signs: ArrayLike, moves: ArrayLike, depth: int = 400) -> Floats:
    """Estimate G(0), ..., G(depth − 1) in the price P(t) = Σ G(l) x(t − l) + news.

    It regresses each move on the signs of that trade and of the `depth` − 1 before it, and adds
    up the coefficients (Bouchaud, Gefen, Potters and Wyart, 2004). Means are subtracted first.
    It assumes that the news is unrelated to the signs, which real prices only roughly obey.

    Parameters
    ----------
    signs
        +1 for a buy and −1 for a sell, in order of time.
    moves
        For each trade, the change of the midpoint from just before it to just before the next.
        G has the same unit.
    depth
        How many values of G to estimate: at most a tenth of the number of signs.

    Examples
    --------
    >>> signs = np.random.default_rng(0).choice([-1, 1], 100_000)
    >>> moves = signs - 0.5 * np.roll(signs, 1)  # The next trade takes half of each push back.
    >>> propagator(signs, moves, depth=3).round(2)
    array([1. , 0.5, 0.5])
    """
    from scipy import linalg, signal  # Slow to import.

    x, (change, _, _) = sign_series(signs), series("moves", moves)
    check_same_length("moves", change, x)
    check_both_signs(x)
    depth = checks.whole("depth", depth, 1)
    if x.size < _SIGNS_PER_LAG * depth:
        raise ValueError(
            f"depth={depth:,} needs at least {_SIGNS_PER_LAG * depth:,} signs, got {x.size:,}"
        )
    centred = x - x.mean()
    with_signs, with_moves = (
        signal.correlate(later, centred)[x.size - 1 :][:depth]
        for later in (centred, change - change.mean(dtype=np.float64))
    )
    return np.asarray(np.cumsum(linalg.solve_toeplitz(with_signs, with_moves)), np.float64)
