"""The propagator: what is left of one trade's impact on the price."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .._util.checks import Floats
from ._series import EstimateWarning, check_both_signs, check_same_length, series, sign_series

_SIGNS_PER_LAG = 10  # With fewer, the regression would have about as many unknowns as data.
_ALIGN = "if mid is the midpoint just before each trade, pass signs[:-1], np.diff(mid)"


def propagator(signs: ArrayLike, moves: ArrayLike, depth: int = 400) -> Floats:
    """Estimate G(0), ..., G(depth − 1) in the price P(t) = Σ G(l) x(t − l) + news.

    It regresses each move on the signs of that trade and of the `depth` − 1 before it, and adds
    up the coefficients (Bouchaud, Gefen, Potters and Wyart, 2004). Means are subtracted first.
    It assumes that the news is unrelated to the signs, which real prices only roughly obey.

    It warns if the moves look like prices, or follow a neighbouring trade's sign far more than
    their own.

    Parameters
    ----------
    signs
        +1 for a buy and −1 for a sell, in order of time.
    moves
        For each trade, the change of the midpoint from just before it to just before the next.
        G has the same unit. From those midpoints, pass ``signs[:-1], np.diff(mid)``.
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

    x = sign_series(signs)
    try:
        change = series("moves", moves)[0].astype(np.float64)
        check_same_length("moves", change, x)
    except ValueError as error:
        raise ValueError(f"{error}; {_ALIGN}") from None
    check_both_signs(x)
    depth = checks.whole("depth", depth, 1)
    if x.size < _SIGNS_PER_LAG * depth:
        raise ValueError(
            f"depth={depth:,} needs at least {_SIGNS_PER_LAG * depth:,} signs, got {x.size:,}"
        )
    centred, change = x - x.mean(), change - change.mean()
    # Both start at lag −1: the sums of each sign times the sign, or the move, one trade before.
    with_signs, with_moves = (
        signal.correlate(later, centred)[x.size - 2 :] for later in (centred, change)
    )
    # Regress each move on the signs of the next trade, its own and the one before.
    inverse = np.linalg.inv(linalg.toeplitz(with_signs[1:4]))
    early, own, late = inverse @ with_moves[:3]
    fault = None
    if np.var(np.diff(change)) * centred.var() < 0.05 * np.var(np.diff(x)) * change.var():
        fault = "change so slowly that they look like prices"
    elif max(early, late) > max(2 * own, -own) + 4 * change.std() * inverse[1, 1] ** 0.5:
        fault = f"seem to be one trade {'late' if late > early else 'early'}"
    if fault:
        warnings.warn(f"the moves {fault}; {_ALIGN}", EstimateWarning, stacklevel=2)
    steps = linalg.solve_toeplitz(with_signs[1 : depth + 1], with_moves[1 : depth + 1])
    return np.asarray(np.cumsum(steps), np.float64)
