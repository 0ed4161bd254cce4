"""A function of the whole numbers from 1 up, held as a table, so that it can be summed to infinity.

Between two entries of the table it is taken to be a power law, which is a straight line on
logarithmic axes. Entries are added wherever that line misses the function. Beyond the last entry,
the last power law goes on.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import exprel

from .checks import Floats

_FIRST = np.append(np.arange(1.0, 2048), np.floor(2 ** np.arange(11, 52.01, 1 / 8)))
_TOLERANCE = 2e-7
_MOST = 2**18  # Entries. Rounding noise in the function would otherwise ask for ever more.
_TINY = 1e-300  # Stands for 0, which has no logarithm.


class Tabulated:
    """`function` takes an array of whole numbers, and returns values of 0 or more."""

    def __init__(self, function: Callable[[Floats], Floats]) -> None:
        x, y = _FIRST, np.maximum(function(_FIRST), _TINY)
        doubtful = np.flatnonzero(np.diff(x) > 1)  # The gaps, each by the entry on its left.
        while doubtful.size and x.size < _MOST:
            self._hold(x, y)
            middle = np.floor((x[doubtful] + x[doubtful + 1]) / 2)
            true, guess = np.maximum(function(middle), _TINY), self(middle)
            low, high = np.sort([y[doubtful], y[doubtful + 1]], axis=0)
            # A jump to 0 can hide on either side of the middle, so a steep gap is halved too.
            missed = (abs(guess - true) > _TOLERANCE * true) | (high > 10 * low)
            missed &= np.maximum(high, true) * middle**2 > 1e-20  # No sum could feel the others.
            places = doubtful[missed] + 1
            x, y = np.insert(x, places, middle[missed]), np.insert(y, places, true[missed])
            added = places + np.arange(places.size)
            halves = np.column_stack([added - 1, added]).ravel()
            doubtful = halves[x[halves + 1] - x[halves] > 1]
        self._hold(x, y)
        # The last gap has no end. Its sum is finite only if the values fall faster than 1/x.
        self.converges = bool(y[-1] == _TINY or self._powers[-1] > 1 + 1e-6)
        beyond = y[-1] * x[-1] / (self._powers[-1] - 1) if self._powers[-1] > 1 + 1e-6 else 0.0
        within = self._sum(x[:-1], np.arange(x.size - 1))
        self._sums = np.cumsum(np.append(within, beyond)[::-1])[::-1]

    def _hold(self, x: Floats, y: Floats) -> None:
        powers = np.log(y[:-1] / y[1:]) / np.log1p(np.diff(x) / x[:-1])
        self._x, self._y, self._powers = x, y, np.append(powers, powers[-1])

    def __call__(self, at: Floats) -> Floats:
        return _cleaned(self._value(at, np.searchsorted(self._x, at, side="right") - 1))

    def sum_from(self, start: Floats) -> Floats:
        """The sum of the values at `start`, `start` + 1, and so on."""
        last = self._x.size - 1
        inside = np.minimum(start, self._x[last] - 1)
        gap = np.searchsorted(self._x, inside, side="right") - 1
        beyond = (np.maximum(start, self._x[last]) / self._x[last]) ** -max(self._powers[-1] - 1, 0)
        within = self._sum(inside, gap) + self._sums[gap + 1]
        return _cleaned(np.where(start > inside, self._sums[last] * beyond, within))

    def count_at_least(self, level: Floats) -> Floats:
        """How many values are at least `level`, for a function that never rises."""
        gap = np.searchsorted(-self._y, -level, side="right") - 1
        x, y, power = self._x[gap], self._y[gap], np.maximum(self._powers[gap], 1e-12)
        reach = x * np.exp(np.minimum(np.log(y / level) / power, 600))
        return np.where(gap < 0, 0, np.floor(reach))

    def _value(self, at: Floats, gap: np.ndarray) -> Floats:
        fall = self._powers[gap] * np.log1p((at - self._x[gap]) / self._x[gap])
        return np.asarray(self._y[gap] * np.exp(-fall))

    def _sum(self, start: Floats, gap: np.ndarray) -> Floats:
        """From `start` to just before the next entry: an integral, and Euler–Maclaurin's terms."""
        end, power = self._x[gap + 1], self._powers[gap]
        first, after = self._value(start, gap), self._y[gap + 1]
        width = np.log1p((end - start) / start)
        integral = first * start * width * exprel(np.minimum((1 - power) * width, 700))
        ends = (first - after) / 2 + power * (first / start - after / end) / 12
        return np.where(end - start > 1, integral + ends, first)


def _cleaned(values: Floats) -> Floats:
    """With 0 for `_TINY`, and for any sum of it."""
    return np.where(values > 1e20 * _TINY, values, 0)
