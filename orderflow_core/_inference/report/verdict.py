"""Whether the memory is long, short or undecided, from the figures of an analysis."""

import math

from ..memory import LEVEL, T_95
from .figures import Figures

_NEARLY_SHORT = 0.85  # DFA cannot tell a γ above this from the 1 of a short memory.
_LEAST_HORIZON = 10  # A memory is long only if it outlasts a decay time of this many trades.
_ALTERNATING_GAMMA = 1.2  # Well above the 1 of coin tosses.


def judge(figures: Figures) -> str:
    """One of "long", "short", "undecided" and "alternating"."""
    if _alternates(figures):
        return "alternating"
    if figures.p_short_memory is None or figures.hurst is None or figures.hurst >= 1:
        return "undecided"
    if figures.p_short_memory < LEVEL:
        return "undecided" if doubt(figures) else "long"
    # That test often misses a long memory, so "short" needs evidence of its own.
    return "short" if _fades(figures) else "undecided"


def doubt(figures: Figures) -> str | None:
    """Why the memory is not called long, although the test against short memory rejects."""
    horizon = figures.short_memory_horizon or 0
    if horizon < _LEAST_HORIZON or figures.gamma is None or figures.gamma_interval is None:
        return "the series is too short to be sure"
    if figures.gamma >= _NEARLY_SHORT or round(figures.gamma_interval[1], 2) >= 1:  # As printed.
        return "γ is not clearly below 1"
    return "the autocorrelation is too faint" if (figures.reach or 0) < horizon else None


def _alternates(figures: Figures) -> bool:
    """Whether signs undo one another: at once, as in + − + −, or later, as in + + − −."""
    rho, interval = figures.acf["values"], figures.gamma_interval
    at_once = bool(rho) and rho[0] < min(-0.2, -4 / math.sqrt(figures.orders))
    return at_once or (interval is not None and interval[0] > _ALTERNATING_GAMMA)


def _fades(figures: Figures) -> bool:
    """Whether γ is clearly near 1 in a decade of scales, and not clearly lower in a later one."""
    decades = figures.gamma_by_decade
    if decades is None:
        return False
    # From the longest scales down. Below 100, a weak long memory looks like none.
    for gamma, error in zip(decades["values"][:0:-1], decades["errors"][:0:-1], strict=True):
        if abs(gamma - _NEARLY_SHORT) > T_95 * error:
            return bool(gamma > _NEARLY_SHORT)
    return False
