"""The law of L = ⌊max(X, 1) + U⌋, where X has a SciPy distribution and U is uniform on [0, 1)."""

import reprlib
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .checks import Floats
from .tabulated import Tabulated

Function = Callable[[Floats], Floats]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_NEAR, _PANELS = 128, 64  # Up to this length a density may bend sharply, so a cell has many panels.


def longer_than(distribution: Any) -> Function:
    """P(L > l) as a function of whole l ≥ 1.

    It is summed from the density if that can be done. Many distributions give their tail as 1
    minus a sum or an integral, which is slow, and loses the very digits that matter here.
    """
    sf, density, discrete = _parts(distribution)
    ends = distribution.support()

    def direct(l: Floats) -> Floats:
        if discrete:
            return sf(l)
        # X is certainly above any part of the cell that lies below its support.
        return np.asarray(np.clip(ends[0] - l, 0, 1) + _over_cell(lambda x, _: sf(x), l, ends))

    def chance_of_next(l: Floats) -> Floats:
        """P(L = l + 1). An X within 1 of that is rounded to it with a chance of 1 − distance."""
        if discrete:
            return density(l + 1)
        rising = _over_cell(lambda x, part: density(x) * part, l, ends)
        return rising + _over_cell(lambda x, part: density(x) * (1 - part), l + 1, ends)

    chances, one = Tabulated(chance_of_next), np.ones(1)
    if np.isclose(chances.sum_from(one), direct(one), rtol=1e-6, atol=0).all():
        return chances.sum_from
    return direct  # The density has spikes or jumps, which the table missed.


def _parts(given: Any) -> tuple[Function, Function, bool]:
    """P(X > x), the density, and whether X is discrete, for SciPy's older and newer classes."""
    tail = getattr(given, "sf", None) or getattr(given, "ccdf", None)
    try:
        low, _ = given.support()
        above_zero = tail(0.0)  # type: ignore[misc]
    except (AttributeError, TypeError):
        raise TypeError(
            "distribution must be one of SciPy's, with its parameters, such as "
            f"stats.lognorm(1.5), got {reprlib.repr(given)}"
        ) from None
    if np.ndim(above_zero) or np.isnan(above_zero):
        raise ValueError("distribution must have one valid value for each of its parameters")
    if above_zero == 0:
        raise ValueError("distribution has no mass above 0, so it gives no lengths")
    # The newer classes all have a density, which is infinite at a discrete one's values.
    middle = given.median() if hasattr(given, "ccdf") else np.nan
    discrete = not hasattr(given, "pdf") or bool(middle % 1 == 0 and np.isinf(given.pdf(middle)))
    values = np.append(getattr(getattr(given, "dist", given), "xk", []), low)
    if discrete and (values[np.isfinite(values)] % 1).any():
        raise ValueError("a discrete distribution must take only whole values")
    return _quiet(tail), _quiet(given.pmf if discrete else given.pdf), discrete


def _quiet(method: Any) -> Function:
    """Far out in a tail, a formula may overflow on its way to 0."""

    def call(x: Floats) -> Floats:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return np.asarray(np.nan_to_num(method(x), posinf=0))

    return call


def _over_cell(f: Callable[[Floats, Floats], Floats], l: Floats, ends: Any) -> Floats:
    """The integral of f(x, x − l) from l to l + 1, within the support, by Gauss's rule."""
    found = np.zeros(l.size)
    start, stop = (np.clip(end - l, 0, 1) for end in ends)
    for panels, chosen in ((_PANELS, l < _NEAR), (1, l >= _NEAR)):
        places = (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels
        chosen = chosen & (stop > start)
        width = (stop - start)[chosen]
        part = start[chosen, None] + width[:, None] * places
        values = f(l[chosen, None] + part, part)
        found[chosen] = width * (values @ np.tile(_WEIGHTS, panels)) / (2 * panels)
    return found
